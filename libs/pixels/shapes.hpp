// OpenCV's drawing and filters, with boundingRect and moments, which version 5 keeps in a module of their
// own.
#pragma once

#include <opencv2/imgproc.hpp>
#if CV_VERSION_MAJOR >= 5
#include <opencv2/geometry.hpp>
#endif
