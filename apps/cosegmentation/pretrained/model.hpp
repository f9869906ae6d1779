// The pretrained model: DINOv2 says what the photos share, SAM proposes regions, and one program chooses
// among them.
#pragma once

#include "cosegmentation/album.hpp"
#include "job/job.hpp"

namespace sdcut::app {

/// Throws EncodingStopped, with nothing delivered, if the job is past its deadline before the group has been
/// compared.
Cosegmentation cosegment_pretrained(const Album& album, const CosegmentOptions& options,
                                    const GroupTerms& terms, const Job& job);

}  // namespace sdcut::app
