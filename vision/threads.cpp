#include <opencv2/core/utility.hpp>

#include "response.h"

void dotmark_single_threaded(void) { cv::setNumThreads(0); }
