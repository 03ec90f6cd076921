#include "cluster/relay.hpp"

#include "base/error.hpp"

namespace pms {

// A call may go in circles while news of a cable is spreading.
constexpr std::uint32_t most_relays = 128;

Relay::Relay(const Secret& secret, Listener listener, ControlNetwork& network)
    : secret_(secret), network_(network), acceptor_(std::move(listener), secret) {
  thread_ = thread_without_signals([this] {
    try {
      run();
    } catch (const std::exception& error) {
      const std::lock_guard lock(mutex_);
      failure_ = error.what();
    }
  });
}

Relay::~Relay() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wakeup_.give();
  thread_.join();
}

void Relay::set_routes(std::vector<Route> routes) {
  const std::lock_guard lock(mutex_);
  routes_ = std::move(routes);
  circuits_.reset_unless_on(routes_);
  wakeup_.give();
}

std::string Relay::failure() {
  const std::lock_guard lock(mutex_);
  return std::exchange(failure_, "");
}

void Relay::admit(Handshake caller) {
  Hello hello = caller.hello();
  if (hello.purpose == Hello::Purpose::hosts) return network_.accept(std::move(caller));
  if (hello.to < 0 || hello.to >= std::ssize(routes_) || ++hello.relays > most_relays) return;
  const Route& route = routes_[hello.to];
  if (!route.exists()) return;
  Connector onward(secret_, hello, std::array{route.first_hop});
  if (onward.has_failed() && errno == EMFILE) fail_with_errno("forward a connection");
  calls_.push_back({std::move(caller), route, std::move(onward)});
}

// A caller that waits for its answer has nothing to say, unless it gives up.
bool Relay::advance(Call& call, const Poll& poll) {
  const int rank = call.caller.hello().to;
  if (call.route != routes_[rank]) return false;
  if (std::array<std::byte, 1> room;
      poll.is_ready(call.caller.socket) && receive_some(call.caller.socket.get(), room) != 0) {
    return false;
  }
  if (std::optional<Handshake> made = call.onward.advance(poll)) {
    if (!call.caller.answer(made->answer())) {
      reset(made->socket);
      return false;
    }
    circuits_.join(std::move(call.caller.socket), std::move(made->socket), rank, call.route);
    return false;
  }
  if (call.onward.was_refused()) call.caller.answer({Answer::Kind::absent});
  return !call.onward.has_failed();
}

void Relay::run() {
  for (std::unique_lock lock(mutex_); !closing_;) {
    Poll poll;
    poll.add(wakeup_.descriptor());
    acceptor_.watch(poll);
    for (const Call& call : calls_) {
      poll.add(call.caller.socket);
      call.onward.watch(poll);
    }
    lock.unlock();
    poll.wait();
    if (poll.is_ready(wakeup_.descriptor())) wakeup_.clear();
    lock.lock();
    calls_.remove_if([&](Call& call) { return !advance(call, poll); });
    for (Handshake& caller : acceptor_.admit(poll)) admit(std::move(caller));
  }
}

}  // namespace pms
