// The input is what a host sends on a serial line. It goes to a session in lockstep, and to one on
// the wall clock.
#include <bit>

#include "framing.hpp"
#include "link/session.hpp"
#include "link/slip.hpp"
#include "small_core.hpp"

namespace stationkeep::fuzz {
namespace {

constexpr int kHello = 1;
constexpr int kStep = 2;
constexpr int kPoll = 3;
constexpr int kStop = 4;
constexpr int kCommands = 19;
constexpr int kWheelSpeeds = 20;

struct Node {
  explicit Node(bool is_real_time)
      : session(text, {&hear, is_real_time ? &read_clock : nullptr, this}) {
    require(!session.load(), "the small core loads");
  }

  static void hear(void* self, Bytes bytes) {
    const auto packet = parse_packet(bytes);
    require(packet && !packet->is_command, "the node sends only sound telemetry");
    ++static_cast<Node*>(self)->answers;
  }
  static std::int64_t read_clock(void* self) { return static_cast<Node*>(self)->clock_ns; }

  std::string text = small_core_text();
  std::int64_t clock_ns = 0;
  int answers = 0;
  Session session;
};

Input greeting(std::int64_t run) {
  LoadedCore loaded;
  require(!load_parameter_file(small_core_text(), loaded), "the small core loads");
  return command(kHello, {run, sk_fingerprint(loaded.core.get())});
}

std::vector<Input> frames_of(Bytes line) {
  SlipDecoder decoder;
  std::vector<Input> frames;
  for (const std::byte byte : line) {
    if (const Bytes frame = decoder.take(byte); !frame.empty()) frames.push_back(input_of(frame));
  }
  return frames;
}

Input line_of(const std::vector<Input>& packets) {
  SlipEncoder encoder;
  Input line;
  for (const Input& packet : packets) line += input_of(encoder.encode(bytes_of(packet)));
  return line;
}

Input message(int apid, std::vector<std::int64_t> words, std::size_t payload_size) {
  words.resize(2 + payload_size / 8);
  return command(apid, words);
}

std::vector<Input> session_seeds() {
  const auto one = std::bit_cast<std::int64_t>(1.0);
  std::vector<Input> seeds{
      line_of({greeting(7), command(kStep, {0, 5000}), command(kStep, {0, 5000}),
               command(kPoll, {1}), command(kStop, {2}), greeting(8), command(kStep, {0, 9000})})};
  for (std::int64_t kind = 1; kind <= 7; ++kind) {
    seeds.push_back(line_of({greeting(7), message(kWheelSpeeds, {0, 5000, one}, 128),
                             message(kCommands, {1, 5000, 0, kind, 0, 1, 1, one}, sizeof(Command)),
                             command(kStep, {2, 5000}), command(kStep, {3, 6000})}));
  }
  return seeds;
}

Input repair_line(const Input& line) {
  std::vector<Input> packets = frames_of(bytes_of(line));
  for (Input& packet : packets) packet = sealed(packet.substr(0, kMaxPacket));
  return line_of(packets);
}

int check_session(const std::uint8_t* data, std::size_t size) {
  static const std::vector<Input> next_run{greeting(-12345), command(kStep, {0, 5000})};
  const std::vector<Input> packets = frames_of(std::as_bytes(std::span(data, size)));
  bool has_flown = false;
  for (const bool is_real_time : {false, true}) {
    Node node(is_real_time);
    const auto send = [&node](const Input& packet) {
      node.session.receive(bytes_of(packet));
      require(node.session.keep_time().value_or(0) >= 0, "no wait is negative");
      node.clock_ns += 600;
    };
    for (const Input& packet : packets) {
      send(packet);
      has_flown = has_flown || node.session.counters().frames > 0;
    }
    node.answers = 0;
    for (const Input& packet : next_run) send(packet);
    require(node.answers >= 2 && node.session.counters().frames == 1, "the next host is served");
  }
  return has_flown ? kTaken : kRefused;
}

}  // namespace

const Target kSessionTarget{"session", &session_seeds, &check_session, &repair_line};

}  // namespace stationkeep::fuzz
