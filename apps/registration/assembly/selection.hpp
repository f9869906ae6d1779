// Which links to believe, as a binary quadratic program.
#pragma once

#include "registration/assembly/links.hpp"

namespace sdcut::app {

struct LinkChoice {
  std::vector<bool> chosen;
  Summary summary;
};

/// A link earns its merit, less a price. Two links that share a scan imply a pose between their other ends:
/// they earn more if a third link closes that loop (Zach, Klopschitz and Pollefeys, 2010), and are fined if
/// it contradicts a firm link, or makes those scans cross. Rivals exclude each other.
LinkChoice choose_links(const Surfaces& surfaces, const std::vector<Link>& links,
                        const DegreesOfFreedom& freedom, const RegisterOptions& options, const Job& job);

}  // namespace sdcut::app
