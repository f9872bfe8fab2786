// Preloaded into a process, this counts the allocations made inside chosen calls. `operator new`,
// Eigen and the C library all end in one of the functions that it replaces.
#include <cstddef>
#include <cstdint>

extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
}

namespace {

[[gnu::tls_model("initial-exec")]] thread_local bool is_counting = false;
std::int64_t count = 0;

void* noted(void* memory) {
  if (is_counting) ++count;
  return memory;
}

}  // namespace

extern "C" {

void* malloc(std::size_t size) {
  return noted(__libc_malloc(size));
}

void* calloc(std::size_t number, std::size_t size) {
  return noted(__libc_calloc(number, size));
}

void* realloc(void* memory, std::size_t size) {
  return noted(__libc_realloc(memory, size));
}

void* aligned_alloc(std::size_t alignment, std::size_t size) {
  return noted(__libc_memalign(alignment, size));
}

int posix_memalign(void** memory, std::size_t alignment, std::size_t size) {
  *memory = noted(__libc_memalign(alignment, size));
  return *memory == nullptr ? 1 : 0;
}

using Word = std::int64_t;

Word counted_call(Word (*function)(Word, Word, Word, Word, Word), Word a, Word b, Word c, Word d,
                  Word e) {
  is_counting = true;
  const Word result = function(a, b, c, d, e);
  is_counting = false;
  return result;
}

Word allocations() {
  return count;
}
}
