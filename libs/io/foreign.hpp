// Files of kinds that we know and do not read.
#pragma once

#include "io/file.hpp"

namespace sdcut::app {

/// If the content or the name shows such a kind, throws with its name and a way to convert it.
void refuse_if_foreign(const File& file);

/// Whether the name is that of a picture which we do not read.
bool is_foreign_picture(const Path& path);

}  // namespace sdcut::app
