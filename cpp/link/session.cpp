#include "link/session.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace stationkeep {
namespace {

// APIDs of the host's packets, then of the node's.
constexpr int kHello = 1;
constexpr int kStep = 2;
constexpr int kPoll = 3;
constexpr int kStop = 4;
constexpr int kReady = 1;
constexpr int kDone = 2;

constexpr std::int64_t kProtocol = 1;
constexpr std::size_t kWord = sizeof(std::int64_t);
constexpr std::size_t kDoneWords = 8;
constexpr std::size_t kOverhead = kHeaderSize + kCrcSize;

std::int64_t word(Bytes data, std::size_t index) {
  std::int64_t value = 0;
  std::memcpy(&value, data.subspan(index * kWord, kWord).data(), kWord);
  return value;
}

/// How many words a request has, its serial number included; 0 for an APID that is no request.
std::size_t request_words(int apid) {
  if (apid == kHello || apid == kStep) return 2;
  return apid == kPoll || apid == kStop ? 1 : 0;
}

}  // namespace

std::optional<FileProblem> Session::load() {
  if (auto problem = load_parameter_file(parameter_text_, loaded_)) return problem;
  is_core_used_ = false;
  if (platform_.read_clock != nullptr) {
    const auto read = [](void* self) { return static_cast<Session*>(self)->flight_time_ns(); };
    sk_set_clock(loaded_.core.get(), read, this);
  }
  return {};
}

std::optional<Session::Counters> Session::receive(Bytes bytes) {
  const bool was_in_run = is_in_run();
  const auto packet = parse_packet(bytes);
  if (!packet || !packet->is_command || !take(*packet)) ++counters_.bad_packets;
  if (!was_in_run || is_in_run()) return {};
  return std::exchange(counters_, {});
}

bool Session::take(const Packet& packet) {
  const std::size_t words = request_words(packet.apid);
  if (words > 0 ? packet.data.size() != words * kWord : packet.data.size() <= 2 * kWord) {
    return false;
  }
  if (packet.apid == kHello) {
    greet(word(packet.data, 0), word(packet.data, 1));
    return true;
  }
  const std::int64_t serial = word(packet.data, 0);
  if (serial == answered_serial_ && words > 0) {
    send_page();
    return true;
  }
  if (!run_) return false;
  // A farewell counts even if what came before it was lost.
  if (packet.apid == kStop ? serial < next_serial_ : serial != next_serial_ || awaited_ns_) {
    ++counters_.unordered_packets;
    return true;
  }
  if (!handle_packet(packet)) return false;
  ++next_serial_;
  if (packet.apid == kStop) {
    run_.reset();
    awaited_ns_.reset();
    clock_origin_.reset();
  }
  if (words > 0 && !awaited_ns_) answer();
  return true;
}

void Session::greet(std::int64_t run, std::int64_t fingerprint) {
  const std::int64_t own = sk_fingerprint(loaded_.core.get());
  if (fingerprint == own && run != run_) {
    if (is_core_used_) static_cast<void>(load());  // The text has loaded before.
    is_core_used_ = true;
    run_ = run;
    next_serial_ = 0;
    counters_.frames = 0;
    answered_serial_.reset();
    clock_origin_.reset();
    awaited_ns_.reset();
  }
  const std::array<std::int64_t, 4> ready{run, kProtocol, own,
                                          platform_.read_clock != nullptr ? 1 : 0};
  std::array<std::byte, sizeof ready + kOverhead> room{};
  write_packet({false, kReady, std::as_bytes(std::span(ready))}, counts_[kReady]++, room);
  platform_.send(platform_.context, room);
}

bool Session::handle_packet(const Packet& packet) {
  if (packet.apid == kStep) return step(word(packet.data, 1));
  if (packet.apid == kPoll || packet.apid == kStop) return true;
  const auto input = std::ranges::find(loaded_.input_apids, packet.apid);
  const Bytes payload = packet.data.subspan(2 * kWord);
  return sk_publish(loaded_.core.get(), input - loaded_.input_apids.begin(), word(packet.data, 1),
                    payload.data(), std::ssize(payload)) == 0;
}

bool Session::step(std::int64_t time_ns) {
  if (platform_.read_clock == nullptr) {
    if (sk_step(loaded_.core.get(), time_ns) != 0) return false;
    ++counters_.frames;
    return true;
  }
  if (!clock_origin_) clock_origin_ = platform_.read_clock(platform_.context);
  if (time_ns >= next_frame_ns()) awaited_ns_ = time_ns;
  return true;
}

// A late frame keeps its own time and is not skipped, so the flight replays as any other does.
std::optional<std::int64_t> Session::keep_time() {
  if (!clock_origin_) return {};
  if (flight_time_ns() >= next_frame_ns()) {
    sk_step(loaded_.core.get(), next_frame_ns());
    ++counters_.frames;
    if (awaited_ns_ && *awaited_ns_ < next_frame_ns()) {
      awaited_ns_.reset();
      answer();
    }
  }
  return std::max<std::int64_t>(next_frame_ns() - flight_time_ns(), 0);
}

void Session::answer() {
  sk_core* core = loaded_.core.get();
  constexpr std::size_t kRoom = kPageSize - (kDoneWords * kWord + kOverhead);
  std::array<std::byte, kMaxData> message{};
  std::int64_t messages = 0;
  std::int64_t lost = 0;
  bool has_more = false;
  page_size_ = 0;
  for (std::size_t index = 0; index < loaded_.output_apids.size(); ++index) {
    const auto output = static_cast<std::int64_t>(index);
    const auto size = static_cast<std::size_t>(sk_message_size(core, output));
    const auto fits = [&] { return page_size_ + size + kOverhead <= kRoom; };
    while (fits() && sk_read(core, output, message.data(), static_cast<std::int64_t>(size)) > 0) {
      add_to_page(loaded_.output_apids[index], std::span(message).first(size));
      ++messages;
    }
    has_more = has_more || !fits();
    lost += sk_lost(core, output);
  }
  answered_serial_ = next_serial_ - 1;
  const std::array<std::int64_t, kDoneWords> done{next_serial_ - 1,
                                                  messages,
                                                  has_more ? 1 : 0,
                                                  counters_.frames,
                                                  lost,
                                                  counters_.bad_packets,
                                                  counters_.foreign_packets,
                                                  counters_.unordered_packets};
  add_to_page(kDone, std::as_bytes(std::span(done)));
  send_page();
}

void Session::add_to_page(int apid, Bytes data) {
  page_size_ += write_packet({false, apid, data}, counts_[static_cast<std::size_t>(apid)]++,
                             std::span(page_).subspan(page_size_));
}

void Session::send_page() const {
  for (Bytes rest = std::span(page_).first(page_size_); !rest.empty();) {
    const std::size_t size = packet_size(rest);
    platform_.send(platform_.context, rest.first(size));
    rest = rest.subspan(size);
  }
}

std::int64_t Session::next_frame_ns() const {
  return loaded_.start_ns + counters_.frames * sk_frame_period(loaded_.core.get());
}

std::int64_t Session::flight_time_ns() const {
  return loaded_.start_ns + platform_.read_clock(platform_.context) - clock_origin_.value_or(0);
}

}  // namespace stationkeep
