"""What the arrays that a kernel makes need of numba's runtime, in LLVM's language.

As in numba, a block has its count of references at byte 0 and the address of its data at byte 24.
No block outlives its call or its thread, so the count need not be atomic. Arguments have no block.
"""

MEMORY = """
declare ptr @malloc(i64)
declare void @free(ptr)

define ptr @NRT_MemInfo_alloc_aligned(i64 %size, i32 %alignment) noinline {
  %padded = add i64 %size, 96
  %block = call ptr @malloc(i64 %padded)
  %failed = icmp eq ptr %block, null
  br i1 %failed, label %done, label %fill
fill:
  %address = ptrtoint ptr %block to i64
  %beyond = add i64 %address, 95
  %aligned = and i64 %beyond, -64
  %offset = sub i64 %aligned, %address
  %data = getelementptr i8, ptr %block, i64 %offset
  %slot = getelementptr i8, ptr %block, i64 24
  store i64 1, ptr %block
  store ptr %data, ptr %slot
  br label %done
done:
  ret ptr %block
}

define ptr @NRT_MemInfo_data_fast(ptr %block) {
  %slot = getelementptr i8, ptr %block, i64 24
  %data = load ptr, ptr %slot
  ret ptr %data
}

define void @NRT_incref(ptr %block) noinline {
  %none = icmp eq ptr %block, null
  br i1 %none, label %done, label %count
count:
  %old = load i64, ptr %block
  %new = add i64 %old, 1
  store i64 %new, ptr %block
  br label %done
done:
  ret void
}

define void @NRT_decref(ptr %block) noinline {
  %none = icmp eq ptr %block, null
  br i1 %none, label %done, label %count
count:
  %old = load i64, ptr %block
  %new = sub i64 %old, 1
  store i64 %new, ptr %block
  %unused = icmp eq i64 %new, 0
  br i1 %unused, label %release, label %done
release:
  call void @free(ptr %block)
  br label %done
done:
  ret void
}
"""
