#include <stddef.h>

enum frame_jpeg_status { FRAME_JPEG_OK, FRAME_JPEG_CUT_SHORT, FRAME_JPEG_CORRUPT, FRAME_JPEG_UNSUPPORTED };

typedef struct {
	int width, height;
	int channels;      // 1 grey, 3 RGB, 4 CMYK
	int inverted_cmyk; // 255 means no ink, as Adobe writes it
	char message[200]; // libjpeg's words for a failure
} frame_jpeg_info;

// frame_jpeg_decode fills info from the header and, unless pixels is NULL,
// writes width*height*channels bytes there.
enum frame_jpeg_status frame_jpeg_decode(const unsigned char *data, size_t size, unsigned char *pixels,
                                         frame_jpeg_info *info);
