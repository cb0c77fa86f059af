CFLAGS ?= -O2
C_WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Werror
DEMOS := hanging_nodes paper

$(LIB_DIR)/examples_c/%: examples_c/%.c include/cotree.h lib
	@mkdir -p $(@D)
	$(CC) -std=c99 $(C_WARNINGS) $(CFLAGS) -Iinclude $< -o $@ -L$(LIB_DIR) -Wl,-rpath,$(LIB_DIR) -lcotree -lm

.PHONY: demo
demo: $(DEMOS:%=$(LIB_DIR)/examples_c/%)
	@for program in $^; do echo; $$program || exit 1; done
