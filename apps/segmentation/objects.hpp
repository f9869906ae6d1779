// Several objects in one photo. Each is proposed by itself, and one program shares out the pixels.
#pragma once

#include "segmentation/pretrained/model.hpp"

namespace sdcut::app {

Objects find_objects(const Image& photo, const LazyCanvas& canvas, const PretrainedModel& pretrained,
                     const Image& marks, const std::vector<ObjectMarks>& objects,
                     const SegmentOptions& options, const Job& job);

}  // namespace sdcut::app
