// A library that is loaded when it is first needed, so that other runs do not pay for it, or need it.
#pragma once

#include <dlfcn.h>

#include <initializer_list>
#include <stdexcept>
#include <string>

namespace sdcut::detail {

class SharedLibrary {
 public:
  /// Takes the first of the names that loads; sdcut_load_on_demand in the build lists them. It stays loaded.
  SharedLibrary(std::initializer_list<const char*> names) {
    for (const char* name : names) {
      if (handle_ == nullptr) handle_ = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    }
  }

  [[nodiscard]] bool loaded() const { return handle_ != nullptr; }

  /// Null if neither the library nor those that it links have the function.
  template <class Function>
  [[nodiscard]] Function* look_for(const char* name) const {
    return loaded() ? reinterpret_cast<Function*>(dlsym(handle_, name)) : nullptr;
  }

  /// The same, but it throws.
  template <class Function>
  [[nodiscard]] Function* find(const char* name) const {
    Function* function = look_for<Function>(name);
    if (function == nullptr) throw std::runtime_error(std::string("a library lacks the function ") + name);
    return function;
  }

 private:
  void* handle_ = nullptr;
};

/// The library's own copy of a function that its header declares.
#define SDCUT_FIND(library, function) (library).template find<decltype(function)>(#function)

}  // namespace sdcut::detail
