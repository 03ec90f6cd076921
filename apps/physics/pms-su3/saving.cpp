#include "su3/saving.hpp"

#include <deque>
#include <filesystem>

#include "files/error.hpp"
#include "files/output.hpp"
#include "lattice/hosts.hpp"
#include "lattice/program.hpp"
#include "lattice/shared_file.hpp"

namespace su3 {
namespace {

namespace fs = std::filesystem;

std::string infix_of(int sweep) { return fmt::format(".{:06}", sweep); }

[[noreturn]] void refuse_to_replace(const std::string& path) {
  fail("{} exists, and this run would replace it; give --save another name, or remove the file",
       path);
}

}  // namespace

std::string Destination::path(int stream, const std::string& infix) const {
  const std::string suffix = fs::path(name).extension();
  return name.substr(0, name.size() - suffix.size()) +
         (domain().streams > 1 ? fmt::format(".{}", stream) : "") + infix + suffix;
}

void Destination::check(const std::string& infix) const {
  const std::int64_t bytes = bytes_to_save(name, links[0].lattice()) + least_header_bytes;
  // Each trial keeps its room until the others have found theirs, as far as open files allow.
  constexpr std::size_t most_trials = 128;
  std::deque<SharedFile> trials;
  for (int stream = 0; stream < domain().streams; ++stream) {
    together(domain().all, [&] {
      if (rank_in(domain().all) == 0) check_spares_checkpoints(path(stream, infix), checkpoint);
    });
    if (trials.size() == most_trials) trials.pop_front();
    trials.emplace_back(path(stream, infix), SharedFile::Mode::replace, domain().all)
        .reserve(bytes);
  }
}

void Destination::save(const Provenance& provenance, bool may_replace) const {
  for (int stream = 0; stream < domain().streams; ++stream) {
    if (may_replace || !rank_that_has(path(stream), domain().all)) {
      su3::save(path(stream), stream, links, kernels, provenance);
    } else {
      inform(fmt::format("the run was finished, so {} is left as it is; --save writes it again",
                         path(stream)));
    }
  }
}

void Ensemble::prepare(int after, int last) {
  bytes_to_save(destination_.name, destination_.links[0].lattice());
  if (after < last && !is_due(last)) {
    warn(fmt::format("the last sweep, {}, is no multiple of --save-every, so it is not saved",
                     last));
  }
  from_first(destination_.domain().all, [&] {
    const std::string pattern = destination_.path(0, ".NNNNNN");
    lock_ = std::make_shared<files::Lock>(AT_FDCWD, files::resolved(pattern), Checkpoint::patience);
    if (lock_->error() == EWOULDBLOCK) {
      fail("a job that is still running saves to {}; give --save another name", pattern);
    }
    if (lock_->error() != 0) files::fail_to_write(pattern, lock_->error());
    for (int stream = 0; stream < destination_.domain().streams; ++stream) {
      refuse_existing(stream, after, last);
    }
    return "";
  });
  if (after / every_ < last / every_) destination_.check(infix_of((after / every_ + 1) * every_));
}

// The folder is read, since a run may be too long to try each of its names.
void Ensemble::refuse_existing(int stream, int after, int last) const {
  const fs::path folder = fs::absolute(destination_.name).parent_path();
  std::optional<int> first;
  const auto consider = [&](const fs::path& file) {
    const std::string number = file.stem().extension();
    const int sweep = number.empty() ? 0 : parse<int>(number.substr(1)).value_or(0);
    if (sweep <= after || sweep > last || !is_due(sweep)) return;
    if (fs::path(destination_.path(stream, infix_of(sweep))).filename() != file.filename()) return;
    first = std::min(sweep, first.value_or(sweep));
  };
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    consider(entry.path());
  }
  if (first) refuse_to_replace(destination_.path(stream, infix_of(*first)));
}

void Ensemble::save_missing(int sweep, bool may_exist) {
  provenance_.sweep = sweep;
  for (int stream = 0; stream < destination_.domain().streams; ++stream) {
    const std::string path = destination_.path(stream, infix_of(sweep));
    if (!rank_that_has(path, destination_.domain().all)) {
      su3::save(path, stream, destination_.links, destination_.kernels, provenance_);
    } else if (!may_exist) {
      refuse_to_replace(path);
    }
  }
}

}  // namespace su3
