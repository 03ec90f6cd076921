// A process's windows, so that a frame finds the one that it is for.
#pragma once

#include <map>

#include "message/messenger.hpp"

namespace pms {

class RmaWindow;

class WindowRegistry {
 public:
  explicit WindowRegistry(Messenger& messenger);
  WindowRegistry(const WindowRegistry&) = delete;
  WindowRegistry& operator=(const WindowRegistry&) = delete;

  void add(Context context, RmaWindow& window) { windows_[context] = &window; }
  void remove(Context context) { windows_.erase(context); }
  // For the deadlock report: the locks that this rank holds or waits for. Empty if there are none.
  std::string describe_locks() const;

 private:
  std::map<Context, RmaWindow*> windows_;
};

}  // namespace pms
