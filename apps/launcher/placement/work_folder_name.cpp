#include "placement/work_folder_name.hpp"

#include <fcntl.h>
#include <fnmatch.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <random>
#include <set>
#include <span>

#include "base/descriptor.hpp"
#include "base/error.hpp"
#include "cluster/incoming_file.hpp"
#include "files/output.hpp"
#include "net/checksum.hpp"
#include "options/exports.hpp"
#include "placement/input_files.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

constexpr int milliseconds_for_piped_input = 1000;

std::uint64_t hash_of_words(const Words& words, std::uint64_t hash) {
  for (Text word : words) hash = xxh3(std::as_bytes(std::span(word)), hash);
  return hash;
}

// Nothing is taken from it. What a pipe that is still open will bring is like no other input.
std::uint64_t hash_of_standard_input() {
  struct stat status{};
  fstat(STDIN_FILENO, &status);
  if (S_ISREG(status.st_mode)) return hash_of_open_file(STDIN_FILENO, 0);
  if (S_ISCHR(status.st_mode)) return 0;
  pollfd end{STDIN_FILENO, 0, 0};
  if (int bytes = 0; poll(&end, 1, milliseconds_for_piped_input) == 1 &&
                     ioctl(STDIN_FILENO, FIONREAD, &bytes) == 0) {
    if (bytes == 0) return 0;
    const Pipe copy = Pipe::open();
    std::string text(bytes, '\0');
    if (tee(STDIN_FILENO, copy.write_end.get(), bytes, SPLICE_F_NONBLOCK) == bytes &&
        read(copy.read_end.get(), text.data(), bytes) == bytes) {
      return hash_of_words({text}, 0);
    }
  }
  std::random_device random;
  return std::uniform_int_distribution<std::uint64_t>()(random);
}

// These change when a job is requeued, or its user logs in again.
bool describes_the_session(Text entry) {
  const std::string name = entry.substr(0, entry.find('='));
  // The members of a job array, and the tasks of a step, may differ in nothing else.
  if (is_one_of(name,
                "SLURM_ARRAY_TASK_ID SLURM_PROCID PBS_ARRAY_INDEX PBS_ARRAYID SGE_TASK_ID "
                "LSB_JOBINDEX PMS_RANK")) {
    return false;
  }
  return is_one_of(name.substr(0, name.find('_')),
                   "SLURM SLURMD SRUN SBATCH PBS SGE LSB LSF PMS PMI PMIX OMPI PRTE HYDRA FI "
                   "SLINGSHOT SSH XDG DBUS TERM TMUX GNOME KONSOLE VSCODE") ||
         is_one_of(name,
                   "_ COLUMNS DISPLAY GPU_DEVICE_ORDINAL HOST HOSTNAME JOB_ID KRB5CCNAME LINES "
                   "OLDPWD SHLVL STY TMP TMPDIR WINDOW WINDOWID XAUTHORITY ZE_AFFINITY_MASK") ||
         name.ends_with("_VISIBLE_DEVICES");
}

// Those that the user names count in their order, and the inherited ones in any.
Words variables_that_count(const Options& options) {
  Words entries = own_variables();
  std::ranges::sort(entries);
  entries.insert(entries.end(), options.named_variables.begin(), options.named_variables.end());
  std::erase_if(entries, describes_the_session);
  return entries;
}

// What runs of this command write on this host. A staged folder may hold it, as under `--stage .`.
class OwnOutputs {
 public:
  OwnOutputs(const JobSpec& spec, const Options& options, const std::vector<Item>& staged) {
    add_collected(spec, options);
    for (const auto& [path, writer] : output_files(spec, options))
      add(files::resolved(path), options.is_a_copy);
    const char* job = std::getenv("SLURM_ARRAY_JOB_ID");
    if (job == nullptr) job = std::getenv("SLURM_JOB_ID");
    for (const Item& item : staged) {
      if (!files::own_stream(item.source)) continue;
      add(files::resolved(item.source), job != nullptr && item.name.find(job) != std::string::npos);
    }
  }

  // Their backups and drafts count too, and so do work folders and the logs of any Slurm job.
  bool has(const fs::path& file) const {
    std::string path = files::resolved(file);
    for (const char* ending : {".~[0-9]*~", ".new[0-9]*"}) {
      if (fnmatch(ending, file.extension().c_str(), 0) == 0 && !paths_.contains(path))
        path = fs::path(path).replace_extension();
    }
    return paths_.contains(path) || numbered_.contains(without_digits(path)) ||
           fnmatch(R"(*/pms-mpi/*-????????-????????????????.*)", path.c_str(), 0) == 0 ||
           fnmatch("slurm-[0-9]*.out", file.filename().c_str(), 0) == 0;
  }

 private:
  static std::string without_digits(std::string path) {
    std::erase_if(path, [](char letter) { return letter >= '0' && letter <= '9'; });
    return path;
  }

  // If the name has the number of a job or of a copy, other jobs and copies have similar ones.
  void add(Text path, bool is_numbered) {
    is_numbered ? numbered_.insert(without_digits(path)) : paths_.insert(path);
  }

  // Another job's results that are named one by one are inputs. Earlier runs may have had other
  // hosts, but in a folder that is staged by name, other subfolders may be inputs too.
  void add_collected(const JobSpec& spec, const Options& options) {
    std::error_code ignored;
    bool holds_inputs = false;
    for (Text given : options.stage) {
      const fs::path below = fs::relative(given, options.collect_into, ignored);
      if (stays_inside(below)) return;
      holds_inputs = holds_inputs || below == ".";
    }
    std::vector<Item> tops;
    for (Text host : holds_inputs ? spec.hosts : Words{"*"}) {
      for (Text pattern : options.collect) {
        for (Text name : names_matching(fs::path(options.collect_into) / host / pattern))
          tops.push_back({name, formatted("{}", tops.size())});
      }
    }
    for (const Item& item : FileList(tops).items) {
      if (!fs::is_symlink(item.source, ignored)) add(files::resolved(item.source), false);
    }
    for (const Program& program : spec.programs) {
      for (Text word : program.command) paths_.erase(files::resolved(word));
    }
  }

  std::set<std::string> paths_, numbered_;
};

}  // namespace

std::string name_of_work_folder(const JobSpec& spec, const Options& options,
                                const std::vector<Item>& staged) {
  std::uint64_t command = hash_of_words({spec.folder, std::to_string(options.copy)}, 0);
  for (const Program& program : spec.programs)
    command = hash_of_words(program.command, hash_of_words({program.folder}, command));

  const Supervision::Streams& streams = spec.supervision.streams;
  std::uint64_t inputs = streams.reader != streams.no_rank ? hash_of_standard_input() : 0;
  inputs = hash_of_words(variables_that_count(options), inputs);
  const OwnOutputs outputs(spec, options, staged);
  for (const Item& item : staged) {
    std::error_code ignored;
    if (outputs.has(item.source)) continue;
    if (item.is_link) {
      inputs = hash_of_words({item.name, fs::read_symlink(item.source, ignored)}, inputs);
    } else if (fs::is_regular_file(item.source, ignored)) {
      inputs = hash_of_file(item.source, hash_of_words({item.name}, inputs));
    }
  }
  const Words& first = spec.programs.front().command;
  const std::string program = first.empty() ? "" : fs::path(first.front()).filename();
  return formatted("{}-{:08x}-{:016x}", program.substr(0, 32), command >> 32, inputs ^ command);
}

}  // namespace pms
