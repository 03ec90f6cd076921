#include "cluster/child_daemons.hpp"

#include <unistd.h>

#include "base/error.hpp"
#include "cluster/agent.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t longest_complaint = 2000;
constexpr auto longest_start = 30s;
// What an agent says so shortly before its end is the cause of that.
constexpr auto last_words = 500ms;

}  // namespace

void ChildDaemons::Child::read_errors() {
  std::array<char, 4096> chunk;
  const ssize_t bytes = read(agent.errors.get(), chunk.data(), chunk.size());
  if (bytes == 0) agent.errors.close();
  if (bytes <= 0) return;
  if (error_text.empty()) error_time = Clock::now();
  error_text.append(chunk.data(), bytes);
  error_text.erase(0, error_text.size() - std::min(error_text.size(), longest_complaint));
}

ControlMessage ChildDaemons::Child::loss(const std::string& cause) {
  if (!cause.empty()) return {Topic::lost, host, cause};
  agent.await_exit(Clock::now() + 200ms);
  read_errors();
  error_text.erase(error_text.find_last_not_of("\r\n ") + 1);
  return {Topic::lost, host,
          error_text.empty() ? "its launch agent or daemon has ended" : error_text};
}

ChildDaemons::~ChildDaemons() {
  for (Child& child : children_) child.channel.reset();
  // A daemon must have ended its own agents before the head ends it.
  const auto deadline = Clock::now() + (identity_.parent == the_head ? 1500ms : 1000ms);
  for (const Child& child : children_) child.agent.await_exit(deadline);
}

void ChildDaemons::spawn(int host, const std::vector<std::string>& command) try {
  Child& child = children_.emplace_back(host, command);
  child.channel.emplace(std::move(child.agent.output), std::move(child.agent.input),
                        command == local_daemon() ? Channel::Side::parent : Channel::Side::starter);
  child.deadline = Clock::now() + longest_start;
} catch (const Error& error) {
  failed_starts_.emplace_back(Topic::lost, host, std::string(error.what()));
}

void ChildDaemons::watch(Poll& poll) {
  if (!failed_starts_.empty()) poll.wake_within(0ms);
  for (Child& child : children_) {
    poll.add(child.agent.errors);
    if (child.channel) child.channel->watch(poll);
    if (child.channel || !child.error_text.empty()) poll.wake_within(last_words);
  }
}

std::vector<ControlMessage> ChildDaemons::advance(const Poll& poll, ControlNetwork& network) {
  std::vector<ControlMessage> news = std::exchange(failed_starts_, {});
  children_.remove_if([&](Child& child) {
    if (poll.is_ready(child.agent.errors)) child.read_errors();
    if (!child.channel) {
      if (!child.error_text.empty() && Clock::now() > child.error_time + last_words)
        news.emplace_back(Topic::stray_text, child.host, std::exchange(child.error_text, ""));
      return false;
    }
    try {
      child.channel->read();
      if (!child.channel->is_open() && Clock::now() > child.deadline)
        fail(ErrorClass::other, "no answer for {} s", longest_start.count());
    } catch (const Error& error) {
      news.push_back(child.loss(error.what()));
      return true;
    }
    if (!child.channel->is_open()) return false;
    child.read_errors();
    child.error_text.clear();
    child.channel->send(ControlMessage(Topic::identity, child.host, identity_));
    network.add_launch_link(identity_.parent, child.host, *std::exchange(child.channel, {}));
    return false;
  });
  return news;
}

ControlMessage ChildDaemons::explain(const ControlMessage& hung_up) {
  const auto child = std::ranges::find(children_, hung_up.host, &Child::host);
  ControlMessage loss = child->loss(hung_up.value<std::string>());
  children_.erase(child);
  return loss;
}

}  // namespace pms
