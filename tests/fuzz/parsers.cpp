// Fuzz targets for everything that reads a file or a connection. PMS_FUZZ names the one to run.
// Refusing the input with an Error is fine; anything else is a fault.
#include <sys/socket.h>
#include <unistd.h>

#include <cstring>
#include <map>

#include "base/error.hpp"
#include "card/router.hpp"
#include "cluster/archive.hpp"
#include "cluster/control_message.hpp"
#include "cluster/link_states.hpp"
#include "cluster/machine.hpp"
#include "cluster/text_file.hpp"
#include "net/handshake.hpp"
#include "tcp/session.hpp"

namespace pms {
namespace {

void hostfile(std::string_view bytes) { parse_hostfile(decode_text(bytes, "f"), "f"); }

void machine_file(std::string_view bytes) {
  machine_file_text(parse_machine_file(decode_text(bytes, "f"), "f"));
}

void messages(std::string_view bytes) {
  while (const auto message = ControlMessage::decode(bytes)) {
    if (message->topic == Topic::ready) message->value<HostFacts>();
    if (message->topic == Topic::try_cables) message->value<std::vector<Trial>>();
    if (message->topic == Topic::spawn) message->values<int, std::vector<std::string>>();
    if (message->topic != Topic::link_states) continue;
    LinkStates links;
    for (const LinkState& state : message->value<std::vector<LinkState>>()) links.merge(state);
    links.routes_from(message->host);
  }
}

std::span<const std::byte> raw(std::string_view bytes) { return std::as_bytes(std::span(bytes)); }

// Each line is the body of a record with a good check, or raw bytes if it starts with '!'. The
// input comes again and again, so that the reader's buffer fills.
void frames(std::string_view bytes) {
  const JobPlan plan{.network = {.encrypts = bytes.size() % 2 == 1}};
  const RecordSeal seal(plan.secret.derive("frames", WorldRank{1}, WorldRank{0}),
                        plan.network.encrypts);
  Session session(plan, WorldRank{0}, WorldRank{1}, *std::pmr::new_delete_resource());
  std::vector<std::byte> copy;
  for (int round = 0; round < 70; ++round) {
    for (std::string_view rest = bytes; !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
      const bool is_raw = line.starts_with('!');
      std::vector<std::byte> record(is_raw ? 0 : sizeof(RecordHeader));
      std::ranges::copy(raw(line), std::back_inserter(record));
      if (!is_raw) seal.seal(record, session.resume());
      const std::span<std::byte> room = session.room();
      if (room.size() < record.size()) std::abort();
      std::ranges::copy(record, room.begin());
      const bool is_good = session.filled(record.size());
      if (!is_good && !is_raw) std::abort();
      if (!is_good) session.outgoing().rewind(session.resume());
      for (Frame frame; session.peek(frame); session.consume())
        copy.assign(frame.payload.begin(), frame.payload.end());
      if (session.acknowledge_if_due())
        session.outgoing().advance(session.outgoing().unsent().size());
    }
  }
}

// Without the secret, no input may get through either end. The first byte says how the rest is cut.
void handshake(std::string_view bytes) {
  if (bytes.empty()) return;
  const std::size_t piece = 1 + static_cast<unsigned char>(bytes.front()) / 2;
  const bool calls = bytes.front() % 2 == 0;
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) std::abort();
  const Descriptor stranger(ends[0]);
  Handshake own(Descriptor(ends[1]), Secret::random());
  if (!calls) own.challenge();
  for (std::size_t at = 1; at < bytes.size(); at += piece) {
    send_some(stranger.get(), raw(bytes.substr(at, piece)));
    if (!(calls ? own.call({}) : own.hear_call())) return;
    if (calls ? own.has_reply() : own.has_call()) std::abort();
  }
}

void packets(std::string_view bytes) {
  Router router(Mesh({1, 2, 3}), Node{1});
  router.accept(Direction::minus_z, std::as_bytes(std::span(bytes)));
  std::vector<std::byte> copy;
  for (; const auto arrival = router.next_arrival(); router.consume())
    copy.assign(arrival->payload.begin(), arrival->payload.end());
}

void archive(std::string_view bytes) {
  Pipe pipe = Pipe::open();
  write_all(pipe.write_end.get(), bytes.substr(0, 4096));
  pipe.write_end.close();
  std::filesystem::remove_all("box/inside");
  std::vector<std::string> written;
  unpack(pipe.read_end.get(), "box/inside", written);
}

}  // namespace
}  // namespace pms

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const auto target =
      std::map<std::string, void (*)(std::string_view)>{
          {"hostfile", pms::hostfile},  {"machine_file", pms::machine_file},
          {"messages", pms::messages},  {"frames", pms::frames},
          {"packets", pms::packets},    {"archive", pms::archive},
          {"handshake", pms::handshake}}
          .at(std::getenv("PMS_FUZZ"));
  try {
    target({data, size});
  } catch (const pms::Error&) {
  }
  return 0;
}
