// A library that is loaded only when it is needed, and is never unloaded.
#pragma once

#include <dlfcn.h>

#include <initializer_list>

#include "base/error.hpp"

namespace pms {

class Library {
 public:
  // Takes the first of `names` that loads. One that begins with libpms_carried_ is that of the copy
  // in a portable installation; see packaging/portable/carry.py. `if_missing` is the error for a
  // missing library or function, and a {} in it stands for the dynamic linker's reason.
  Library(std::initializer_list<const char*> names, const char* if_missing, int scope = RTLD_LOCAL)
      : if_missing_(if_missing) {
    for (const char* name : names) {
      if (handle_ == nullptr) handle_ = dlopen(name, RTLD_NOW | scope);
    }
    if (handle_ == nullptr) refuse();
  }

  template <class Function>
  Function* find(const char* name) const {
    void* function = dlsym(handle_, name);
    if (function == nullptr) refuse();
    return reinterpret_cast<Function*>(function);
  }

 private:
  [[noreturn]] void refuse() const {
    const char* reason = dlerror();
    throw make_error(ErrorClass::other, if_missing_, fmt::make_format_args(reason));
  }

  void* handle_ = nullptr;
  const char* if_missing_;
};

// The function, with the type that its header gives it.
#define PMS_FIND(library, function) (library).find<decltype(function)>(#function)
// Declares a member that points to it, after a member named `library`.
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name that is declared.
#define PMS_BIND(member, function) decltype(&function) member = PMS_FIND(library, function)

}  // namespace pms
