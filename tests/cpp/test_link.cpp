// The node's packets, its parameter file, and its session on a clock that the test turns.
#include <doctest/doctest.h>

#include <cstring>
#include <string>
#include <vector>

#include "link/session.hpp"

namespace {

using namespace stationkeep;
using Frame = std::vector<std::byte>;
using Numbers = std::vector<std::int64_t>;

constexpr std::string_view kFile = R"(stationkeep-parameters 1
input 20 wheel_speeds WheelSpeeds 128
task sum wheel_momentum 1000 0
parameter sum wheel_axes 0 0 1
parameter sum wheel_inertias_kg_m2 0.5  # A comment.
connect sum wheel_command
output 21 wheel_momentum 4
output 22 frame_timing 4
start 5000
)";

Frame packet(int apid, const Numbers& words) {
  Frame bytes(kMaxPacket);
  bytes.resize(write_packet({true, apid, std::as_bytes(std::span(words))}, 0, bytes));
  return bytes;
}

struct Host {
  explicit Host(bool is_real_time = false)
      : session(kFile, {&keep, is_real_time ? &read_clock : nullptr, this}) {
    REQUIRE_FALSE(session.load());
    session.receive(packet(1, {7, 0}));
    session.receive(packet(1, {7, heard.at(0).second.at(2)}));
    heard.clear();
  }

  static void keep(void* self, Bytes bytes) {
    const Packet parsed = parse_packet(bytes).value();
    Numbers words(parsed.data.size() / 8);
    std::memcpy(words.data(), parsed.data.data(), parsed.data.size());
    static_cast<Host*>(self)->heard.emplace_back(parsed.apid, words);
  }
  static std::int64_t read_clock(void* self) { return static_cast<Host*>(self)->clock; }

  std::int64_t clock = 123'456;
  std::vector<std::pair<int, Numbers>> heard;
  Session session;
};

TEST_CASE("the CRC has the catalogue's check value") {
  CHECK(crc16(std::as_bytes(std::span(std::string_view("123456789")))) == 0x29B1);
}

TEST_CASE("any one flipped bit, and any other length, spoils a packet") {
  const Frame sound = packet(20, {1, -2, 3});
  REQUIRE(parse_packet(sound));
  for (std::size_t bit = 0; bit < 8 * sound.size(); ++bit) {
    Frame flipped = sound;
    flipped[bit / 8] ^= std::byte{1} << (bit % 8);
    CHECK_FALSE(parse_packet(flipped));
  }
  for (std::size_t size = 0; size < sound.size() + 4; ++size) {
    Frame resized = sound;
    resized.resize(size);
    CHECK(parse_packet(resized).has_value() == (size == sound.size()));
  }
}

TEST_CASE("a step that is sent again is answered again, and runs once") {
  Host host;
  Numbers speeds(18);
  host.session.receive(packet(2, {1, 5000}));  // Ahead of a lost input.
  CHECK(host.heard.empty());
  for (int attempt = 0; attempt < 2; ++attempt) {
    host.session.receive(packet(20, speeds));
    host.session.receive(packet(2, {1, 5000}));
  }
  REQUIRE(host.heard.size() == 4);
  CHECK(host.heard[0] == host.heard[2]);
  CHECK(host.heard[1] == host.heard[3]);
  CHECK(host.session.counters().frames == 1);
  CHECK(host.session.counters().unordered_packets == 2);
}

TEST_CASE("on the wall clock a step is answered when its frame has run, and a stall overruns") {
  Host host(true);
  CHECK_FALSE(host.session.keep_time());
  host.session.receive(packet(2, {0, 5000}));
  CHECK(host.session.keep_time() == 1000);
  host.heard.clear();

  host.session.receive(packet(2, {1, 6000}));
  host.clock += 999;
  CHECK(host.session.keep_time() == 1);
  CHECK(host.heard.empty());
  host.clock += 2500;
  CHECK(host.session.keep_time() == 0);
  CHECK(host.session.keep_time() == 0);
  CHECK(host.session.keep_time() == 501);
  host.session.receive(packet(3, {2}));
  Numbers times;
  Numbers last;
  for (const auto& [apid, words] : host.heard) {
    if (apid == 22) times.push_back((last = words)[0]);
  }
  CHECK(times == Numbers{6000, 7000, 8000});
  CHECK(Numbers(last.begin() + 3, last.end()) == Numbers{499, 0, 2, 2499, 0});
}

TEST_CASE("a name in a parameter file is not cut short at a NUL") {
  std::string text(kFile);
  text.insert(text.find(" 1000 0"), std::string("\0x", 2));
  LoadedCore loaded;
  const FileProblem problem = load_parameter_file(text, loaded).value();
  CHECK(problem.line == 3);
  CHECK(problem.cause == R"("wheel_momentum?x" has a control character)");
}

TEST_CASE("a very long word and too many tasks are refused at their lines") {
  std::string long_word(kFile);
  long_word.insert(long_word.find(" 1000 0"), std::string(300, 'x'));
  LoadedCore loaded;
  CHECK(load_parameter_file(long_word, loaded).value().cause.ends_with("over 256 characters"));
  std::string many = "stationkeep-parameters 1\n";
  for (int task = 0; task < 2000; ++task) {
    many += "task t" + std::to_string(task) + " wheel_momentum 1000 0\n";
  }
  CHECK(load_parameter_file(many, loaded).value().line == 1002);
}

}  // namespace
