#include "ranks/stack_tracer.hpp"

#include <unistd.h>

#include <algorithm>

#include "base/shared_memory.hpp"
#include "streams/input.hpp"

namespace pms {

void StackTracer::start(Writer target) {
  const std::vector<std::string> command{
      "gdb", "-nx", "-batch", "-p", std::to_string(target.process), "-ex", "thread apply all bt"};
  // It must not go to the network for symbols.
  const std::vector<std::string> unset{"DEBUGINFOD_URLS"};
  transcript_ = create_memory_file("pms-stack");
  const Descriptor input = empty_input();
  debugger_.emplace(
      target.rank,
      Process::Setup{
          command, Environment(unset), "", {input.get(), transcript_.get(), transcript_.get()}});
}

void StackTracer::advance(RankObserver& observer) {
  while (has_work()) {
    const Writer target = waiting_.front();
    waiting_.pop_front();
    try {
      target.process != 0 ? start(target) : observer.on_stack(target.rank, "");
    } catch (const std::exception& error) {
      observer.on_stack(target.rank, error.what());
    }
  }
}

void StackTracer::on_reaped(pid_t child, RankObserver& observer) {
  if (!debugger_ || debugger_->id() != child) return;
  debugger_->mark_reaped();
  std::string text(std::max<off_t>(lseek(transcript_.get(), 0, SEEK_END), 0), '\0');
  text.resize(std::max<ssize_t>(pread(transcript_.get(), text.data(), text.size(), 0), 0));
  // Without stacks, what gdb has said is the reason.
  if (const std::size_t first = text.find("\nThread "); first != std::string::npos)
    text = text.substr(first + 1, text.rfind("\n[Inferior ") - first);
  text.erase(text.find_last_not_of('\n') + 1);
  observer.on_stack(debugger_->rank(), text);
  debugger_.reset();
}

void StackTracer::cancel() {
  waiting_.clear();
  debugger_.reset();
}

}  // namespace pms
