// Fuzz targets for everything that reads a file or a connection. PMS_FUZZ names the one to run.
// Refusing the input with an Error is fine; anything else is a fault.
#include <unistd.h>

#include <cstring>
#include <map>

#include "base/error.hpp"
#include "card/router.hpp"
#include "cluster/archive.hpp"
#include "cluster/control_message.hpp"
#include "cluster/machine.hpp"
#include "cluster/text_file.hpp"
#include "tcp/frame_stream.hpp"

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
  }
}

// The input comes again and again, so that the reader's buffer fills.
void frames(std::string_view bytes) {
  FrameReader reader;
  std::vector<std::byte> copy;
  for (int round = 0; round < 200 && !reader.has_ended(); ++round) {
    const std::span<std::byte> room = reader.room();
    if (room.empty()) std::abort();
    reader.filled(bytes.copy(reinterpret_cast<char*>(room.data()), room.size()));
    for (Frame frame; reader.peek(frame); reader.consume())
      copy.assign(frame.payload.begin(), frame.payload.end());
  }
}

void packets(std::string_view bytes) {
  Router router(Mesh({1, 2, 3}), Node{1}, 65536);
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
          {"hostfile", pms::hostfile}, {"machine_file", pms::machine_file},
          {"messages", pms::messages}, {"frames", pms::frames},
          {"packets", pms::packets},   {"archive", pms::archive}}
          .at(std::getenv("PMS_FUZZ"));
  try {
    target({data, size});
  } catch (const pms::Error&) {
  }
  return 0;
}
