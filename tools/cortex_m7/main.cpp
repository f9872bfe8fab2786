// The node for a bare Cortex-M7. Semihosting's standard input and output stand for its UART, and
// the parameter file lies in flash. It serves one run, and then says how much memory it took.
#include <unistd.h>

#include <array>
#include <cstdint>
#include <cstdio>

#include "link/session.hpp"
#include "link/slip.hpp"

asm(".pushsection .rodata\n"
    "parameter_text: .incbin \"" PARAMETER_FILE
    "\"\n"
    ".byte 0\n"
    ".popsection");
extern "C" const char parameter_text[];

namespace {

using namespace stationkeep;

constexpr int kPaintedWords = 8192;
constexpr std::uint32_t kPaint = 0xA5C3E187;

SlipEncoder encoder;
SlipDecoder decoder;
std::array<std::byte, 256> chunk;

void send(void* /*context*/, Bytes packet) {
  for (Bytes rest = encoder.encode(packet); !rest.empty();) {
    const auto written = write(STDOUT_FILENO, rest.data(), rest.size());
    if (written <= 0) return;
    rest = rest.subspan(static_cast<std::size_t>(written));
  }
}

Session session(parameter_text, {&send, nullptr, nullptr});

[[gnu::noinline]] bool serve() {
  for (auto size = read(STDIN_FILENO, chunk.data(), chunk.size()); size > 0;
       size = read(STDIN_FILENO, chunk.data(), chunk.size())) {
    for (const std::byte byte : std::span(chunk).first(static_cast<std::size_t>(size))) {
      const Bytes frame = decoder.take(byte);
      if (!frame.empty() && session.receive(frame)) return true;
    }
  }
  return false;
}

std::intptr_t heap_end() {
  return reinterpret_cast<std::intptr_t>(sbrk(0));
}

}  // namespace

extern "C" char end[];  // The linker's mark after the static data, where the heap begins.

int main() {
  if (const auto problem = session.load()) {
    std::fprintf(stderr, "line %d: %s\n", problem->line, problem->cause.c_str());
    return 2;
  }
  const std::intptr_t heap_at_start = heap_end();

  volatile std::uint32_t* top = nullptr;
  asm volatile("mov %0, sp" : "=r"(top));
  for (int word = 1; word <= kPaintedWords; ++word) top[-word] = kPaint;
  if (!serve()) return 3;
  int used = kPaintedWords;
  while (used > 0 && top[-used] == kPaint) --used;

  std::fprintf(stderr, "heap %d growth %d stack %d link %d\n",
               static_cast<int>(heap_at_start - reinterpret_cast<std::intptr_t>(end)),
               static_cast<int>(heap_end() - heap_at_start), 4 * used,
               static_cast<int>(sizeof session + sizeof encoder + sizeof decoder + sizeof chunk));
  return 0;
}
