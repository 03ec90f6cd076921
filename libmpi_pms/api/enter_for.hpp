#pragma once

#include "api/file_call.hpp"

namespace pms::api {

// The frame of a call that exists for several kinds of object. A datatype has no error handler.
template <class Object, class Body>
int enter_for([[maybe_unused]] HandleOf<Object> handle, Body body, const char* call) {
  if constexpr (std::is_same_v<Object, Type>) {
    return enter(body, call);
  } else if constexpr (std::is_same_v<Object, Comm>) {
    return enter(handle, body, call);
  } else if constexpr (std::is_same_v<Object, OpenFile>) {
    return enter_on_file(handle, body, call);
  } else {
    return enter_on<Object>(handle, [&body](Object& /*object*/) { body(); }, call);
  }
}

}  // namespace pms::api
