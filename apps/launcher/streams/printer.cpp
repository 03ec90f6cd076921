#include "streams/printer.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "base/error.hpp"
#include "base/replacing.hpp"
#include "base/system.hpp"
#include "base/thread.hpp"
#include "files/output.hpp"
#include "job/job.hpp"

namespace pms {
namespace {

// Which of several --copies this job is.
std::optional<int> copy_number(const JobSpec& spec) {
  std::map<std::string, std::string> told;
  for (const std::string& entry : spec.passed_on)
    told[entry.substr(0, entry.find('='))] = entry.substr(entry.find('=') + 1);
  if (!told.contains("PMS_COPIES") || told["PMS_COPIES"] == "1") return std::nullopt;
  return std::stoi(told["PMS_COPY"]);
}

// Takes a line, or what there is of one, off the front.
std::string_view cut_line(std::string_view& rest) {
  const std::size_t bytes = std::min(rest.find('\n'), rest.size() - 1) + 1;
  return std::exchange(rest, rest.substr(bytes)).substr(0, bytes);
}

// How many bytes at the end may belong to a UTF-8 character that is not yet whole.
std::size_t unfinished_character(std::string_view text) {
  const auto is_ascii = [](char byte) { return static_cast<unsigned char>(byte) < 0x80; };
  const auto is_continuation = [](char byte) { return (byte & 0xc0) == 0x80; };
  for (std::size_t bytes = 1; bytes <= std::min<std::size_t>(3, text.size()); ++bytes) {
    const char byte = text[text.size() - bytes];
    if (!is_continuation(byte)) return is_ascii(byte) ? 0 : bytes;
  }
  return 0;
}

void keep_old_file(const std::string& name) {
  write_all(STDERR_FILENO, formatted("pmsrun: the old {} is kept as {}\n", name, back_up(name)));
}

}  // namespace

std::string name_of_host(const JobSpec& spec, int host) {
  static const std::string own = host_name();
  return spec.hosts.empty() || spec.hosts[host] == "localhost" ? own : spec.hosts[host];
}

std::vector<PatternFields> fields_of_ranks(const JobSpec& spec, Stream stream) {
  std::vector<PatternFields> all(spec.size(), {.ranks = spec.size(),
                                               .stream = stream,
                                               .copy = copy_number(spec),
                                               .start = Sink::Clock::now()});
  for (int rank = 0; rank < spec.size(); ++rank) {
    all[rank].rank = rank;
    all[rank].host_number = spec.ranks[rank].host;
    all[rank].host = name_of_host(spec, spec.ranks[rank].host);
  }
  return all;
}

void empty_output_file(int file, const std::string& name) {
  struct stat status{};
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode)) return;
  if (status.st_size > 0 && !is_signed(status, Signature::output)) keep_old_file(name);
  if (ftruncate(file, 0) != 0) fail_with_errno("empty " + name);
}

// If this fails, the next run only makes a needless backup.
void sign_output_file(int file) {
  struct stat status{};
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode)) return;
  const std::array<timespec, 2> times{
      {{0, UTIME_OMIT}, signed_time(status.st_mtim, Signature::output)}};
  futimens(file, times.data());
}

Sinks::~Sinks() {
  await_notices();
  for (const auto& [file, sink] : by_file_) {
    if (std::ranges::count(standard_, &sink) == 0) sign_output_file(sink.descriptor());
  }
  for (const Draft& draft : drafts_) {
    std::error_code ignored;
    if (std::filesystem::file_size(draft.path, ignored) == 0) unlink(draft.path.c_str());
  }
}

Sinks::Sinks() {
  const auto own = [](int stream) { return Descriptor(fcntl(stream, F_DUPFD_CLOEXEC, 0)); };
  standard_ = {add(own(STDOUT_FILENO), "the job's output").first,
               add(own(STDERR_FILENO), "the job's output").first};
}

std::pair<Sink*, bool> Sinks::add(Descriptor file, const std::string& name) {
  struct stat status{};
  if (!file || fstat(file.get(), &status) != 0) fail_with_errno("write " + name);
  const auto [entry, is_new] =
      by_file_.try_emplace({status.st_dev, status.st_ino}, std::move(file), name);
  return {&entry->second, is_new};
}

Sink& Sinks::open_file(const std::string& name) {
  std::error_code left_to_open;
  std::filesystem::create_directories(std::filesystem::path(name).parent_path(), left_to_open);
  const auto [sink, is_new] = add(
      Descriptor(open(name.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOCTTY | O_CLOEXEC, 0666)),
      name);
  if (is_new && !write_to_draft(sink->descriptor(), name))
    empty_output_file(sink->descriptor(), name);
  return *sink;
}

// Our own earlier output needs none. The draft of a killed run stays, and so does that of a job
// that is still running.
bool Sinks::write_to_draft(int file, const std::string& name) {
  struct stat old{};
  if (fstat(file, &old) != 0 || !S_ISREG(old.st_mode) || old.st_size == 0 ||
      is_signed(old, Signature::output))
    return false;
  Draft draft{name, files::resolved(name), ""};
  Descriptor opened;
  for (int number = 1; !opened; ++number) {
    draft.path = formatted("{}.new{}", draft.target, number);
    opened = Descriptor(
        open(draft.path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_APPEND | O_CLOEXEC, S_IRUSR));
    if (!opened && errno != EEXIST) return false;
  }
  const bool has_same_group = fchown(opened.get(), -1, old.st_gid) == 0;
  fchmod(opened.get(), old.st_mode & (has_same_group ? 0777 : 0707));
  if (dup3(opened.get(), file, O_CLOEXEC) < 0) fail_with_errno("write " + name);
  if (drafts_.empty()) {
    write_all(STDERR_FILENO,
              formatted("pmsrun: the old {} stays until the job has ended; till then "
                        "its output goes to {}\n",
                        name, draft.path));
  }
  drafts_.push_back(std::move(draft));
  return true;
}

// A file that is a mount point, as in a container, can only be written in place.
void Sinks::commit_drafts() {
  namespace fs = std::filesystem;
  for (const Draft& draft : std::exchange(drafts_, {})) {
    struct stat old{};
    if (stat(draft.target.c_str(), &old) == 0 && old.st_size > 0) keep_old_file(draft.name);
    if (rename(draft.path.c_str(), draft.target.c_str()) == 0) continue;
    std::error_code error;
    if (!fs::copy_file(draft.path, draft.target, fs::copy_options::overwrite_existing, error))
      fail(ErrorClass::io, "cannot replace {} by {}: {}", draft.name, draft.path, error.message());
    unlink(draft.path.c_str());
  }
}

void Sinks::limit_stalls_from(Sink::Clock::time_point time) {
  for (auto& [file, sink] : by_file_) sink.limit_stalls_from(time);
}

const Sink* Sinks::failed() const {
  for (const auto& [file, sink] : by_file_) {
    if (sink.error() != 0 && sink.error() != EPIPE) return &sink;
  }
  return nullptr;
}

// The ranks may have used up the threads that the user is allowed.
void Sinks::notify(const std::string& text) {
  const auto print = [this, text, before = std::make_shared<std::thread>(std::move(last_notice_))] {
    if (before->joinable()) before->join();
    standard(Stream::errors).write_lines(formatted("pmsrun: {}\n", text));
  };
  try {
    last_notice_ = thread_without_signals(print);
  } catch (const Error&) {
    print();
  }
}

void Sinks::await_notices() {
  if (last_notice_.joinable()) last_notice_.join();
}

Printer::Printer(const JobSpec& spec, Stream stream, Sinks& sinks)
    : format_(spec.supervision.format), label_(format_.label(stream)), ranks_(spec.size()) {
  const OutputFormat::File& file = format_.files[output_number(stream)];
  if (file.pattern.empty() || file.is_copy)
    standard_ = &sinks.standard(format_.xml ? Stream::output : stream);
  for (const PatternFields& fields : fields_of_ranks(spec, stream)) {
    Rank& rank = ranks_[fields.rank];
    rank.fields = fields;
    if (standard_ != nullptr) rank.feeds.push_back({standard_, fields.rank});
    Sink* own = file.pattern.empty() ? nullptr : &sinks.open_file(expand(file.pattern, fields));
    if (own != nullptr && own != standard_) rank.feeds.push_back({own, fields.rank});
    for (const Sink::Feed& feed : rank.feeds) sinks_.insert(feed.sink);
  }
}

std::string Printer::labelled(Rank& rank, std::string_view bytes) const {
  const std::string label = expand(label_, rank.fields);
  std::string text;
  while (!bytes.empty()) {
    if (!rank.in_mid_line) text += label;
    text += cut_line(bytes);
    rank.in_mid_line = text.back() != '\n';
  }
  return text;
}

// Each line, or piece of one, is an element, so that no rank waits for the end of another's.
std::string Printer::as_xml(Rank& rank, std::string_view bytes) const {
  const std::string opening = expand(label_, rank.fields);
  const std::string closing = expand("</%s>\n", rank.fields);
  const std::string given = rank.unfinished_xml.append(bytes);
  const std::size_t whole = given.size() - (bytes.empty() ? 0 : unfinished_character(given));
  rank.unfinished_xml = given.substr(whole);
  std::string text;
  for (std::string_view rest(given.data(), whole); !rest.empty();)
    text.append(opening).append(escaped_for_xml(cut_line(rest))).append(closing);
  return text;
}

void Printer::take(Writer writer, std::string_view bytes) {
  Rank& rank = ranks_.at(index(writer.rank));
  rank.fields.process = writer.process;
  rank.has_ended = bytes.empty();
  std::string formatted_text;
  if (!label_.empty())
    bytes = formatted_text = format_.xml ? as_xml(rank, bytes) : labelled(rank, bytes);
  for (Sink::Feed& feed : rank.feeds) {
    if (feed.pending.empty()) feed.waiting_since = Sink::Clock::now();
    const std::size_t overlap = std::min(feed.pending.size(), std::strlen(open_mpi_marker));
    feed.pending += bytes;
    if (feed.pending.find(open_mpi_marker, feed.pending.size() - bytes.size() - overlap) !=
        std::string::npos) {
      saw_marker_ = true;
    }
    if (format_.raw) feed.sink->write(std::exchange(feed.pending, {}));
  }
  if (!pass_on(rank)) holding_back_.insert(&rank);
}

bool Printer::pass_on(Rank& rank) {
  bool is_done = true;
  for (Sink::Feed& feed : rank.feeds) {
    rank.has_ended ? feed.sink->close(feed, false) : feed.sink->pass_on(feed);
    is_done = is_done && feed.pending.empty();
  }
  return is_done;
}

// What ends a job often ends its reader too, as Ctrl-C does tee. A rank that prints while it writes
// its checkpoint must not die of that.
bool Printer::has_failed() const {
  return standard_ != nullptr && standard_->error() != 0 && !standard_->job_is_ending();
}

bool Printer::advance() {
  std::erase_if(holding_back_, [](Rank* rank) { return pass_on(*rank); });
  return !holding_back_.empty();
}

// The first round lets a line that has been begun come to its end.
void Printer::flush() {
  for (const bool at_once : {false, true}) {
    for (Rank& rank : ranks_) {
      for (Sink::Feed& feed : rank.feeds) feed.sink->close(feed, at_once);
    }
  }
  holding_back_.clear();
}

}  // namespace pms
