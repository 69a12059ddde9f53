#include <opencv2/core/utility.hpp>

#include "kernels.h"

void dotmark_single_threaded(void) { cv::setNumThreads(0); }
