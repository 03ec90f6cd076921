// Rank 0 keeps the value, and the others ask it by messages on the file's own communicator.
#include "io/counter.hpp"

namespace pms {
namespace {

constexpr int tag = 0;

class CounterClient final : public Counter {
 public:
  explicit CounterClient(Team& team) : team_(team) {}

  std::int64_t fetch_add(std::int64_t steps) override {
    std::int64_t before = 0;
    Receive answer = team_.receive({&before, sizeof before}, 0, tag);
    Send question = team_.send({&steps, sizeof steps}, 0, tag);
    team_.messenger().start(answer);
    team_.messenger().start(question);
    team_.messenger().wait_until([&] { return question.done && answer.done; });
    return before;
  }

 private:
  Team& team_;
};

class CounterServer final : public Counter, public Task {
 public:
  explicit CounterServer(Team& team) : team_(team) {
    listen();
    team.messenger().start(*this);
  }

  std::int64_t fetch_add(std::int64_t steps) override {
    team_.messenger().catch_up();
    return std::exchange(value_, value_ + steps);
  }

  void close() override {
    team_.messenger().cancel(question_);
    team_.messenger().wait_until([this] { return done; });
  }

 private:
  void listen() {
    question_ = team_.receive({&steps_, sizeof steps_}, Envelope::any, tag);
    team_.messenger().start(question_);
  }

  bool progress() override {
    if (!question_.done || !answer_.done) return false;
    if (question_.cancelled) return done = true;
    before_ = std::exchange(value_, value_ + steps_);
    answer_ = team_.send({&before_, sizeof before_}, question_.match.source, tag);
    team_.messenger().start(answer_);
    listen();
    return true;
  }

  Team& team_;
  std::int64_t value_ = 0, steps_ = 0, before_ = 0;
  Receive question_;
  Send answer_{.done = true};
};

}  // namespace

std::unique_ptr<Counter> counter_at_rank_0(Team& team) {
  if (team.rank() == 0) return std::make_unique<CounterServer>(team);
  return std::make_unique<CounterClient>(team);
}

}  // namespace pms
