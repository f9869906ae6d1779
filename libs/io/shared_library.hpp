// A library that is loaded when a file first needs it, so that other runs do not pay for it, or need it.
#pragma once

#include <dlfcn.h>

#include <stdexcept>
#include <string>
#include <vector>

namespace sdcut::app {

class SharedLibrary {
 public:
  /// Takes the first of the names that loads. It stays loaded.
  explicit SharedLibrary(const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      if (handle_ == nullptr && !name.empty()) handle_ = dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
    }
  }

  [[nodiscard]] bool loaded() const { return handle_ != nullptr; }

  /// Throws if the library lacks the function.
  template <class Function>
  [[nodiscard]] Function* find(const char* name) const {
    void* address = dlsym(handle_, name);
    if (address == nullptr) throw std::runtime_error(std::string("a library lacks the function ") + name);
    return reinterpret_cast<Function*>(address);
  }

 private:
  void* handle_ = nullptr;
};

/// The library's own copy of a function that its header declares.
#define SDCUT_FIND(library, function) (library).find<decltype(function)>(#function)

}  // namespace sdcut::app
