// Checks that a reader refuses files, and says why.
#pragma once

#include <gtest/gtest.h>

#include "io/file.hpp"

namespace sdcut::app {

/// Each case is a file and a part of the message that it must get.
template <class Reader>
void expect_refusals(const Reader& reader, const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& [text, message] : cases) {
    try {
      reader(File("f", text));
      ADD_FAILURE() << "accepted: " << text;
    } catch (const UserError& error) {
      EXPECT_NE(std::string(error.what()).find(message), std::string::npos) << error.what();
    }
  }
}

}  // namespace sdcut::app
