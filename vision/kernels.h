// The reader's C: loops that profiles showed to need vector instructions.
#include <stdint.h>

#if defined(__x86_64__) && defined(__GLIBC__)
#define WIDEST_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

#ifdef __cplusplus
extern "C" {
#endif

enum {
	// The side of a tile, in pixels.
	DOTMARK_TILE = 8,
	// The rows of scratch that dotmark_response needs, each of width + 2 * DOTMARK_TILE values.
	DOTMARK_SCRATCH_ROWS = 6,
	// The columns of the matrices that dotmark_product multiplies by and writes.
	DOTMARK_LANES = 32,
};

void dotmark_response(const uint8_t *pixels, int width, int height, int16_t *response,
                      int16_t *dark_tiles, int16_t *light_tiles, int16_t *scratch);

// out = a b, where a has the given rows and terms (at least one), and b a row for each term.
void dotmark_product(const float *a, int rows, int row_step, int terms, int term_step, const float *b, float *out);

void dotmark_single_threaded(void);

#ifdef __cplusplus
}
#endif
