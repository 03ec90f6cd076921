// The ranks of a job that runs under daemons: on other hosts, or on the tcp link.
#pragma once

#include "cluster/fleet.hpp"
#include "cluster/parcel.hpp"
#include "cluster/routes.hpp"
#include "pmsrun/allotment.hpp"
#include "pmsrun/crew.hpp"

namespace pms {

class Head final : public Crew {
 public:
  // Starts the daemons, tries the cables and stages the files.
  Head(const Allotment& allotment, const Options& options);

  void start(std::deque<Output>& outputs, Descriptor input) override;
  void watch(Poll& poll) override { fleet_.watch(poll); }
  void advance(const Poll& poll, Witness& witness) override;
  bool is_running() const override { return !running_.empty(); }
  void survey(Witness& /*witness*/) override { fleet_.send(Note(Topic::survey, Note::all_hosts)); }
  void signal(int number) override { fleet_.send(Note(Topic::signal, Note::all_hosts, number)); }
  void trace_stacks() override { fleet_.send(Note(Topic::trace_stacks, Note::all_hosts)); }
  void resize(const winsize& window) override {
    fleet_.send(Note(Topic::resize, Note::all_hosts, window));
  }
  void suspend() override;
  void finish(Witness& witness, bool succeeded) override;
  std::vector<RankRecord> records() const override { return records_; }

 private:
  std::vector<Cable> intended_cables() const;
  Routes find_routes();
  void prepare();
  std::vector<Endpoint> ways_from(int host) const;
  template <class Done>
  void advance_until(Done done, Witness& witness);

  const Allotment& allotment_;
  const Order& order_;
  const Options& options_;
  std::map<int, Errand> errands_;  // Before the fleet, whose end closes their pipes.
  Fleet fleet_;
  Routes routes_;
  std::vector<std::uint32_t> ports_;  // By rank.
  std::set<int> running_, unreleased_;
  std::map<int, std::string> leftovers_;
  std::vector<RankRecord> records_;
};

}  // namespace pms
