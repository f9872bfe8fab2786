// What a Cortex-M needs before newlib's own start-up code can run.
#include <cstdint>

extern "C" [[noreturn]] void _start();

namespace {

[[noreturn]] void reset() {
  auto* const coprocessor_access = reinterpret_cast<volatile std::uint32_t*>(0xE000ED88);
  *coprocessor_access = *coprocessor_access | 0xFU << 20U;  // Switches the FPU on.
  asm volatile("dsb\nisb");
  _start();
}

}  // namespace

struct Vectors {
  std::uintptr_t stack_top;
  void (*on_reset)();
};

// The stack starts at the top of the MPS2 board's second RAM.
extern "C" [[gnu::section(".vectors")]] const Vectors vectors{0x20400000, &reset};
