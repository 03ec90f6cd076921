// How the program's handles stand for objects.
//
// A handle is the address of a slot. Slots are reused but never freed, so a look at the first word
// tells a live handle from a null or freed one, or one of another kind. The exported symbols behind
// the predefined handles are slots too, filled by MPI_Init.
#pragma once

#include <cstdint>
#include <new>
#include <optional>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/pool.hpp"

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
};

// Specialised for each type of handle, with Object, kind, error, noun and null().
template <class Handle>
struct Traits;

template <class Handle>
class Slot {
 public:
  using Object = typename Traits<Handle>::Object;
  static constexpr int unnumbered = -1;

  template <class... Arguments>
  static Slot& create(Arguments&&... arguments) {
    Slot& slot = registry().pool.take();
    try {
      slot.object_.emplace(std::forward<Arguments>(arguments)...);
    } catch (...) {
      registry().pool.give_back(slot);
      throw;
    }
    slot.hand_out();
    return slot;
  }

  template <class... Arguments>
  static Object& predefine(Handle handle, int number, Arguments&&... arguments) {
    Slot& slot = *new (handle) Slot;
    slot.object_.emplace(std::forward<Arguments>(arguments)...);
    slot.hand_out();
    slot.predefined_ = true;
    give_number(handle, slot.number_ = number);
    return *slot.object_;
  }

  // Null unless the program may use the handle.
  static Slot* find(Handle handle) {
    auto* slot = reinterpret_cast<Slot*>(handle);
    return slot != nullptr && slot->kind_ == Traits<Handle>::kind ? slot : nullptr;
  }

  static Slot& of(Handle handle) {
    Slot* slot = find(handle);
    if (slot == nullptr) {
      const bool null = handle == nullptr || handle == Traits<Handle>::null();
      fail(Traits<Handle>::error, "the {} is {}", Traits<Handle>::noun,
           null ? "null" : "already freed, or was never made");
    }
    return *slot;
  }

  Object& operator*() { return *object_; }
  Object* operator->() { return &*object_; }
  Handle handle() { return reinterpret_cast<Handle>(this); }
  bool is_predefined() const { return predefined_; }
  void make_permanent() { predefined_ = true; }
  bool is_last_copy() const { return copies_ == 1; }

  // The program frees each copy of a handle that it is given. The object lives on while the library
  // still refers to it.
  Handle hand_out() {
    kind_ = Traits<Handle>::kind;
    ++copies_;
    ++references_;
    return handle();
  }
  Handle take_back() {
    if (predefined_) return Traits<Handle>::null();
    if (--copies_ == 0) kind_ = Kind::none;
    release();
    return Traits<Handle>::null();
  }
  void retain() { ++references_; }
  void release() {
    if (--references_ != 0) return;
    object_.reset();
    registry().pool.give_back(*this);
  }

  // Fortran's handles are numbers. A slot gets one when first asked, and keeps it.
  int number() {
    if (number_ == unnumbered) {
      give_number(handle(), number_ = static_cast<int>(registry().by_number.size()));
    }
    return number_;
  }
  static Handle with_number(int number) {
    const auto& handles = registry().by_number;
    return number >= 0 && number < std::ssize(handles) ? handles[number] : nullptr;
  }
  static void give_number(Handle handle, int number) {
    auto& handles = registry().by_number;
    if (number >= std::ssize(handles)) handles.resize(number + 1);
    handles[number] = handle;
  }

 private:
  struct Registry {
    Pool<Slot> pool;
    std::vector<Handle> by_number;
  };

  // Never destroyed: a program's own static destructors may still call MPI.
  static Registry& registry() {
    static Registry& shared = *new Registry;
    return shared;
  }

  Kind kind_ = Kind::none;
  bool predefined_ = false;
  int number_ = unnumbered;
  int copies_ = 0;
  long references_ = 0;
  std::optional<Object> object_;
};

// The library's own reference to an object.
template <class Handle>
class Ref {
 public:
  explicit Ref(Slot<Handle>& slot) : slot_(&slot) { slot.retain(); }
  explicit Ref(Handle handle) : Ref(Slot<Handle>::of(handle)) {}
  Ref(const Ref& other) : Ref(*other.slot_) {}
  Ref& operator=(Ref other) {
    std::swap(slot_, other.slot_);
    return *this;
  }
  ~Ref() { slot_->release(); }

  Slot<Handle>& slot() const { return *slot_; }
  auto* operator->() const { return &**slot_; }

 private:
  Slot<Handle>* slot_;
};

template <class Handle>
auto& unwrap(Handle handle) {
  return *Slot<Handle>::of(handle);
}

template <class Handle, class... Arguments>
Handle wrap(Arguments&&... arguments) {
  return Slot<Handle>::create(std::forward<Arguments>(arguments)...).handle();
}

// The slot of a handle that the program is about to free.
template <class Handle>
Slot<Handle>& freeable(Handle handle) {
  auto& slot = Slot<Handle>::of(handle);
  if (slot.is_predefined()) {
    fail(Traits<Handle>::error, "a predefined {} cannot be freed", Traits<Handle>::noun);
  }
  return slot;
}

}  // namespace pms::api
