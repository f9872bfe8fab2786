/// \file
/// The node's end of the link, without any I/O: packets in, packets out.
/// docs/reference/node-protocol.md has the protocol.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "link/packet.hpp"
#include "link/parameter_file.hpp"

namespace stationkeep {

class Session {
 public:
  /// What the program around the session provides. Both functions are given `context`.
  struct Platform {
    void (*send)(void* context, Bytes packet) = nullptr;
    /// Nanoseconds from any origin. With it the frames follow the wall clock; without, the host.
    std::int64_t (*read_clock)(void* context) = nullptr;
    void* context = nullptr;
  };

  /// Since the node started, or since its last run ended.
  struct Counters {
    std::int64_t frames = 0;
    std::int64_t bad_packets = 0;
    std::int64_t foreign_packets = 0;
    /// Sound, but sent again or ahead of one that was lost.
    std::int64_t unordered_packets = 0;
  };

  /// The text must outlive the session, which builds a new core from it for each run.
  Session(std::string_view parameter_text, const Platform& platform)
      : parameter_text_(parameter_text), platform_(platform) {}
  Session(const Session&) = delete;
  Session(Session&&) = delete;
  Session& operator=(const Session&) = delete;
  Session& operator=(Session&&) = delete;
  ~Session() = default;

  /// Call it first. It allocates, as does the greeting of a second run; nothing else does.
  [[nodiscard]] std::optional<FileProblem> load();
  /// Takes the bytes of one packet, sound or not. Returns the run's counters if it ends the run.
  std::optional<Counters> receive(Bytes bytes);
  void count_foreign() { ++counters_.foreign_packets; }
  /// On the wall clock: runs a frame if one is due, and says how long it is until the next.
  std::optional<std::int64_t> keep_time();

  /// From a host's greeting until its farewell.
  [[nodiscard]] bool is_in_run() const { return run_.has_value(); }
  [[nodiscard]] const Counters& counters() const { return counters_; }

 private:
  static constexpr std::size_t kPageSize = 8192;

  [[nodiscard]] bool take(const Packet& packet);
  void greet(std::int64_t run, std::int64_t fingerprint);
  [[nodiscard]] bool handle_packet(const Packet& packet);
  [[nodiscard]] bool step(std::int64_t time_ns);
  void answer();
  void add_to_page(int apid, Bytes data);
  void send_page() const;
  [[nodiscard]] std::int64_t next_frame_ns() const;
  [[nodiscard]] std::int64_t flight_time_ns() const;

  std::string_view parameter_text_;
  Platform platform_;
  LoadedCore loaded_;
  bool is_core_used_ = false;
  Counters counters_;
  std::optional<std::int64_t> run_;
  std::int64_t next_serial_ = 0;
  /// Of the request that the page answers.
  std::optional<std::int64_t> answered_serial_;
  /// The wall clock's reading at the flight's start.
  std::optional<std::int64_t> clock_origin_;
  /// A step that is to be answered once the frame of this time has run.
  std::optional<std::int64_t> awaited_ns_;
  std::array<std::uint16_t, 2048> counts_{};
  /// The last answer's packets, end to end, kept in case the host asks again.
  std::array<std::byte, kPageSize> page_{};
  std::size_t page_size_ = 0;
};

}  // namespace stationkeep
