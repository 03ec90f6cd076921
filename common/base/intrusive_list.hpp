// A doubly linked list threaded through its elements, so that queueing allocates nothing.
#pragma once

namespace pms {

template <class T>
struct ListNode {
  T* previous = nullptr;
  T* next = nullptr;
};

template <class T, ListNode<T> T::* links>
class IntrusiveList {
 public:
  bool empty() const { return first_ == nullptr; }
  T* front() const { return first_; }

  void push_back(T& element) {
    element.*links = {last_, nullptr};
    (last_ != nullptr ? (last_->*links).next : first_) = &element;
    last_ = &element;
  }

  void erase(T& element) {
    const auto [previous, next] = element.*links;
    (previous != nullptr ? (previous->*links).next : first_) = next;
    (next != nullptr ? (next->*links).previous : last_) = previous;
  }

  void replace(T& element, T& substitute) {
    const auto [previous, next] = substitute.*links = element.*links;
    (previous != nullptr ? (previous->*links).next : first_) = &substitute;
    (next != nullptr ? (next->*links).previous : last_) = &substitute;
  }

  template <class Predicate>
  T* find(Predicate wanted) const {
    T* element = first_;
    while (element != nullptr && !wanted(*element)) element = (element->*links).next;
    return element;
  }

 private:
  T* first_ = nullptr;
  T* last_ = nullptr;
};

}  // namespace pms
