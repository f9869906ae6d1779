// Whether a matching could be an accident.
#pragma once

#include "registration/common/pose.hpp"

namespace sdcut::app {

/// How many matchings as good as this one an unrelated source would be expected to have in the target: the
/// number of false alarms of Moisan and Stival (2004). `errors` are those of the matches under a map that has
/// `freedoms` besides its translation, and `diameter` is that of the mapped source.
double false_alarms(const CloudPair& pair, const Matches& matches, const Vector& errors, int freedoms,
                    double diameter);

}  // namespace sdcut::app
