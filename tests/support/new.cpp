// Makes operator new use malloc, so that heap.c counts it and can make it fail. The C++ library's
// other forms of new and delete call these.
#include <cstdlib>
#include <new>

void *operator new(size_t size) {
    void *block = std::malloc(size);
    return block ? block : throw std::bad_alloc();
}

void *operator new(size_t size, std::align_val_t alignment) {
    size_t unit = static_cast<size_t>(alignment);
    void *block = std::aligned_alloc(unit, (size + unit - 1) / unit * unit);
    return block ? block : throw std::bad_alloc();
}

void operator delete(void *block) noexcept {
    std::free(block);
}

void operator delete(void *block, size_t) noexcept {
    std::free(block);
}

void operator delete(void *block, std::align_val_t) noexcept {
    std::free(block);
}

void operator delete(void *block, size_t, std::align_val_t) noexcept {
    std::free(block);
}
