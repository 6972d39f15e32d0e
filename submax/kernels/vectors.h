#pragma once

/* Marks a function to be compiled twice, so that the processor's widest vectors are chosen at run time. */
#include <stdlib.h>
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("avx2", "default"), unused))
#else
#define WIDE
#endif

/* Asks for memory that will soon be read. */
#if defined(__GNUC__)
#define FETCH(address) __builtin_prefetch(address)
#else
#define FETCH(address) ((void)(address))
#endif
