#include "pixels/view.hpp"

#include <mutex>

namespace sdcut::app {
namespace {
std::mutex opencv_lock;
int opencv_scopes = 0;
int opencv_threads_before = 0;
}  // namespace

SerialOpenCv::SerialOpenCv() {
  const std::scoped_lock hold(opencv_lock);
  if (opencv_scopes++ > 0) return;
  opencv_threads_before = cv::getNumThreads();
  cv::setNumThreads(0);
}

SerialOpenCv::~SerialOpenCv() {
  const std::scoped_lock hold(opencv_lock);
  if (--opencv_scopes == 0) cv::setNumThreads(opencv_threads_before);
}

}  // namespace sdcut::app
