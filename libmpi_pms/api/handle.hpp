// How the program's handles stand for objects.
//
// Each object lives in a slot, and the face converts between slots and handles. Slots are reused
// but never freed, so a look at the first word tells a live handle from a null or freed one, or one
// of another kind. Handles of different kinds may have the same C type, so everything here is
// selected by the type of the object.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "face.hpp"

namespace pms::api {

enum class Kind : std::uint32_t {
  none = 0,
  comm = 0x504d5301,  // Unlikely to be found by chance behind a stray pointer.
  type,
  group,
  op,
  request,
  errhandler,
  info,
  message,
  file,
  window,
  session,
};

// Specialised for each type of object, with Handle, kind, error, noun and null().
template <class Object>
struct Traits;

template <class Object>
using HandleOf = typename Traits<Object>::Handle;

// To note a handle without looking it up. It is a pointer in some faces and an integer in others.
template <class Handle>
std::uintptr_t bits_of(Handle handle) {
  if constexpr (std::is_pointer_v<Handle>) {
    return reinterpret_cast<std::uintptr_t>(handle);
  } else {
    return static_cast<std::uintptr_t>(handle);
  }
}

template <class Handle>
Handle handle_with_bits(std::uintptr_t bits) {
  if constexpr (std::is_pointer_v<Handle>) {
    return reinterpret_cast<Handle>(bits);
  } else {
    return static_cast<Handle>(bits);
  }
}

template <class Object>
class Slot {
 public:
  using Handle = HandleOf<Object>;
  static constexpr int unnumbered = -1;
  static Handle null() { return Traits<Object>::null(); }

  // The object comes and goes while the slot stays.
  Slot() {}
  ~Slot() {}

  template <class... Arguments>
  static Slot& create(Arguments&&... arguments) {
    Slot& slot = idle_ != nullptr ? *std::exchange(idle_, idle_->next_idle_) : new_slot();
    try {
      std::construct_at(&slot.object_, std::forward<Arguments>(arguments)...);
    } catch (...) {
      slot.next_idle_ = std::exchange(idle_, &slot);
      throw;
    }
    slot.hand_out();
    return slot;
  }

  template <class... Arguments>
  static Object& predefine(Handle handle, Arguments&&... arguments) {
    Slot& slot = face::make_predefined_slot<Slot>(handle);
    std::construct_at(&slot.object_, std::forward<Arguments>(arguments)...);
    slot.handle_ = handle;
    slot.hand_out();
    slot.predefined_ = true;
    return *slot;
  }

  // Null unless the program may use the handle.
  static Slot* find(Handle handle) {
    Slot* slot = face::slot_of<Slot>(handle);
    return slot != nullptr && slot->is_live() ? slot : nullptr;
  }

  static Slot& of(Handle handle) {
    Slot* slot = find(handle);
    if (slot == nullptr) {
      const bool null = handle == Handle{} || handle == Traits<Object>::null();
      fail(Traits<Object>::error, "the {} is {}", Traits<Object>::noun,
           null ? "null" : "already freed, or was never made");
    }
    return *slot;
  }

  Object& operator*() { return object_; }
  Object* operator->() { return &object_; }
  Handle handle() const { return handle_; }
  bool is_live() const { return kind_ == Traits<Object>::kind; }
  bool is_predefined() const { return predefined_; }
  void make_permanent() { predefined_ = true; }
  bool is_last_copy() const { return copies_ == 1; }

  // The program frees each copy of a handle that it is given. The object lives on while the library
  // still refers to it.
  Handle hand_out() {
    kind_ = Traits<Object>::kind;
    ++copies_;
    ++references_;
    return handle();
  }
  Handle take_back() {
    if (predefined_) return Traits<Object>::null();
    if (--copies_ == 0) kind_ = Kind::none;
    if (--references_ == 0) destroy_inline();
    return Traits<Object>::null();
  }
  void retain() { ++references_; }
  void release() {
    if (--references_ == 0) [[unlikely]]
      destroy();
  }

  // For handles that are numbers, as Fortran's are. A slot gets one when first asked, and keeps it.
  int number() {
    if (number_ == unnumbered) [[unlikely]]
      set_number(std::max<int>(reserved_numbers, registry().by_number.size()));
    return number_;
  }
  static Slot* with_number(int number) {
    return static_cast<std::size_t>(number) < numbered_.size() ? numbered_[number] : nullptr;
  }
  // A face may itself give the reserved numbers to predefined handles.
  void set_number(int number) {
    auto& slots = registry().by_number;
    if (number >= std::ssize(slots)) slots.resize(number + 1);
    slots[number_ = number] = this;
    numbered_ = slots;
  }

 private:
  static constexpr int reserved_numbers = 80;

  struct Registry {
    std::deque<Slot> slots;
    std::vector<Slot*> by_number;
  };

  // Never destroyed: a program's own static destructors may still call MPI.
  static Registry& registry() {
    static Registry& shared = *new Registry;
    return shared;
  }

  [[gnu::noinline]] static Slot& new_slot() {
    Slot& slot = registry().slots.emplace_back();
    slot.handle_ = face::handle_for(slot);
    return slot;
  }
  void destroy_inline() {
    std::destroy_at(&object_);
    next_idle_ = std::exchange(idle_, this);
  }
  [[gnu::noinline]] void destroy() { destroy_inline(); }

  // The slots without an object. The one that was freed last comes first, and may be in the cache.
  static inline constinit Slot* idle_ = nullptr;
  // Shows the registry's by_number without a test for first use, which every call would pay for.
  static inline constinit std::span<Slot*> numbered_;

  Kind kind_ = Kind::none;
  bool predefined_ = false;
  int number_ = unnumbered;
  int copies_ = 0;
  long references_ = 0;
  Handle handle_{};
  Slot* next_idle_ = nullptr;
  union {
    Object object_;
  };
};

// The library's own reference to an object.
template <class Object>
class Ref {
 public:
  explicit Ref(Slot<Object>& slot) : slot_(&slot) { slot.retain(); }
  explicit Ref(HandleOf<Object> handle) : Ref(Slot<Object>::of(handle)) {}
  Ref(const Ref& other) : Ref(*other.slot_) {}
  Ref& operator=(Ref other) {
    std::swap(slot_, other.slot_);
    return *this;
  }
  ~Ref() { slot_->release(); }

  Slot<Object>& slot() const { return *slot_; }
  auto* operator->() const { return &**slot_; }

 private:
  Slot<Object>* slot_;
};

template <class Object>
Object& unwrap(HandleOf<Object> handle) {
  return *Slot<Object>::of(handle);
}

template <class Object, class... Arguments>
HandleOf<Object> wrap(Arguments&&... arguments) {
  return Slot<Object>::create(std::forward<Arguments>(arguments)...).handle();
}

// Unlike `result = wrap(...)`, this finds the place for the handle before it makes the object.
template <class Object, class... Arguments>
Object& wrap_into(HandleOf<Object>& result, Arguments&&... arguments) {
  return unwrap<Object>(result = wrap<Object>(std::forward<Arguments>(arguments)...));
}

// The slot of a handle that the program is about to free.
template <class Object>
Slot<Object>& freeable(HandleOf<Object> handle) {
  auto& slot = Slot<Object>::of(handle);
  if (slot.is_predefined()) {
    fail(Traits<Object>::error, "a predefined {} cannot be freed", Traits<Object>::noun);
  }
  return slot;
}

}  // namespace pms::api
