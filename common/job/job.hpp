// How a process learns its rank, its place in the mesh and its links.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"
#include "job/process_table.hpp"
#include "net/socket.hpp"

namespace pms {

// The memory files of one job, made by the launcher and inherited by the ranks.
struct JobFiles {
  static constexpr const char* variable = "PMS_JOB";

  static JobFiles create(const JobPlan& plan, std::span<const Place> places);
  // The value of `variable` with which a child of this process joins as `rank`.
  std::string ticket(WorldRank rank, const Listener& its_listener = {}) const;
  // Whether the process that joined as `rank` has ended. A script around it may still be running.
  bool has_ended(WorldRank rank, const ProcessTable::Entry& entry) const;

  Descriptor process_table;
  Descriptor link;    // Empty at first; the link lays it out.
  Listener listener;  // A rank's own, on the tcp link.
  Descriptor heap;    // See base/shared_heap.hpp.
};

// Set by the launcher so that an MPI we cannot stand in for gives itself away. A rank that joins
// removes them, and the programs it starts are free to use any MPI.
inline constexpr const char* mpich_tripwire = "PMI_FD";
// Open MPI looks for a component of this name, fails and prints the name. It must not start its
// daemon, which would often end before passing that message on.
inline constexpr const char* open_mpi_marker = "not_started_by_open_mpi_but_by_pmsrun";
inline constexpr std::array open_mpi_tripwires{std::pair{"OMPI_MCA_pml", open_mpi_marker},
                                               std::pair{"OMPI_MCA_ess_singleton_isolated", "1"}};

// "rank 5 (s011)": with its host, or on one host with its node.
std::string rank_name(WorldRank rank, const Mesh& mesh, const Place& place);

class Job {
 public:
  // Joins the job that pmsrun or a PMIx server started this process in. Without them, PMS_MESH in
  // the environment makes it the node that its host name says, on the host's card; otherwise it is
  // a job of one rank. Programs that this process starts afterwards are not part of the job.
  static Job join();
  // The same, but on the paper's mesh rather than alone.
  static Job join_with_cards();
  // `end_job` asks a scheduler to end the whole job with that status.
  Job(JobFiles files, WorldRank rank, std::function<void(int)> end_job = {});

  bool has_pmsrun() const { return has_pmsrun_; }
  bool has_launcher() const { return has_pmsrun_ || end_job_; }
  WorldRank rank() const { return rank_; }
  int size() const { return mesh().size(); }
  const JobPlan& plan() const { return process_table_.plan(); }
  const Mesh& mesh() const { return plan().mesh; }
  Node node_of(WorldRank rank) const { return process_table_.location(rank).node; }
  int core_of(WorldRank rank) const { return process_table_.location(rank).core; }
  Node node() const { return node_of(rank_); }
  int card() const { return process_table_[rank_].place.card; }
  int link_file() const { return files_.link.get(); }
  // -1 if the program has closed it.
  int heap_file() const;
  int host_of(WorldRank rank) const { return process_table_.location(rank).host; }
  int program() const { return process_table_[rank_].place.program; }
  const Listener& listener() const { return files_.listener; }
  // Empty without pmsrun, where the ranks' addresses never change.
  std::optional<Route> route_to(WorldRank rank) const;
  // Where to call the rank in that case.
  std::vector<Endpoint> endpoints_of(WorldRank rank) const;
  std::string name(WorldRank rank) const {
    return rank_name(rank, mesh(), process_table_[rank].place);
  }
  std::string name() const { return name(rank_); }

  bool is_starting() const { return process_table_.is_starting(); }
  WaitReport& wait_report() const { return process_table_[rank_].wait; }
  // Known only of the ranks on this host.
  bool is_finalizing(WorldRank rank) const { return process_table_[rank].wait.is_finalizing; }
  bool spans_hosts() const { return process_table_[rank_].place.host_name.front() != 0; }
  Identity& identity(WorldRank rank) const { return process_table_[rank].identity; }
  CoreLogs& core_logs() const { return process_table_.core_logs(); }
  Profile* profile() const { return process_table_.profile(rank_); }
  void report(Stage stage) const { process_table_[rank_].stage = stage; }
  // Prints this rank's name and `cause`, and ends the process. The launcher then ends the job.
  [[noreturn]] void abort(std::string_view cause, int status) const;
  // For work on a link, whose failure no error handler could repair.
  template <class Body>
  void ending_on_failure(Body body) const {
    try {
      body();
    } catch (const std::exception& error) {
      abort(error.what(), 1);
    }
  }

 private:
  static Job by_host_name(const Mesh& mesh);

  JobFiles files_;
  std::uint64_t heap_inode_;
  ProcessTable process_table_;
  WorldRank rank_;
  bool has_pmsrun_ = false;
  std::function<void(int)> end_job_;
};

}  // namespace pms
