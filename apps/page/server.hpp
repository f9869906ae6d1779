// Serves the page and a workspace, to this machine only.
#pragma once

#include "page/workspace.hpp"

namespace sdcut::app {

/// Listens on a port of its own, tells `ready` the page's URL, and returns once `stop` says so.
void serve(Workspace& workspace, const std::function<void(const std::string&)>& ready,
           const std::function<bool()>& stop);

}  // namespace sdcut::app
