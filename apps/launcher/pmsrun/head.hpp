// The ranks of a job that runs under daemons: on other hosts, or on the tcp link.
#pragma once

#include "cluster/archive.hpp"
#include "cluster/daemon_tree.hpp"
#include "placement/mapping.hpp"
#include "ranks/rank_set.hpp"

namespace pms {

class Head final : public RankSet {
 public:
  // Starts the daemons, tries the cables and stages the files.
  Head(const Mapping& mapping, const Options& options);

  void start(std::deque<Output>& outputs, Descriptor input) override;
  void watch(Poll& poll) override { daemons_.watch(poll); }
  void advance(const Poll& poll, RankObserver& observer) override;
  bool is_running() const override { return !running_.empty(); }
  void survey(RankObserver& /*witness*/) override {
    daemons_.send(ControlMessage(Topic::survey, ControlMessage::all_hosts));
  }
  void signal(int number) override;
  void trace_stacks() override {
    daemons_.send(ControlMessage(Topic::trace_stacks, ControlMessage::all_hosts));
  }
  void resize(const winsize& window) override {
    daemons_.send(ControlMessage(Topic::resize, ControlMessage::all_hosts, window));
  }
  void suspend() override;
  void finish(RankObserver& observer, bool succeeded) override;
  std::vector<RankRecord> records() const override { return records_; }

 private:
  std::vector<Cable> intended_cables() const;
  void try_cables();
  void prepare();
  template <class Done>
  void advance_until(Done done, RankObserver& observer);
  std::map<int, ControlMessage> await_answers(RankObserver& observer);
  bool has_split_files(RankObserver& observer);

  const Mapping& mapping_;
  const JobSpec& spec_;
  const Options& options_;
  std::map<int, ArchiveThread> archive_threads_;  // Before `daemons_`, which closes their pipes.
  DaemonTree daemons_;
  std::vector<std::uint32_t> ports_;  // By rank.
  std::set<int> running_, unreleased_;
  std::map<int, ControlMessage> answers_;
  std::map<std::string, FileWrite> last_writes_;  // By the file's name.
  bool is_cut_short_ = false;  // By a signal, after which ranks may still exit with 0.
  std::map<int, std::string> leftovers_;
  std::vector<RankRecord> records_;
};

}  // namespace pms
