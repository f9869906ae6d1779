// The files and the report of a registration.
#pragma once

#include "registration/command/inputs.hpp"

namespace sdcut::app {

int register_pair(Invocation& run, const std::vector<Scan>& scans, const RegisterOptions& options);
int register_many(Invocation& run, std::vector<Scan> scans, const RegisterOptions& options);

// What the two share.

std::string matrix_text(const Matrix& matrix);
void remark_on_inferred_viewpoints(Invocation& run);

/// Writes the moved scan as LAS with all its fields, if it was read from LAS.
void write_if_las(Invocation& run, const std::string& name, const Scan& scan, const Matrix& transform);

}  // namespace sdcut::app
