# A thin layer over cargo. Each part of the tree keeps its own targets in a `*.mk` file.
CARGO ?= cargo
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
LIB_DIR := $(abspath $(TARGET_DIR)/release)

.PHONY: lib test header
lib:
	$(CARGO) build --release

test:
	$(CARGO) test -- $(TEST_FLAGS)

header:
	COTREE_WRITE_HEADER=1 $(CARGO) test --test suite header::is_up_to_date

include $(wildcard */*.mk tests/*/*.mk)
