/* Many handles on many threads, one handle read by all, and an error message for each thread. */
#include "check.h"
#include <pthread.h>

enum { THREADS = 8, ROUNDS = 5, ROOM = 1000 };
static cotree_geometry *geometry;
static cotree_mesh *common;

static cotree_mesh *refined(int32_t threads) {
  cotree_mesh *mesh;
  OK(cotree_mesh_create(geometry, (const int32_t[]){2, 2}, (const int32_t[]){4, 4}, &mesh));
  OK(cotree_mesh_refine_ball(mesh, 0, (const double[]){0, 0}, 0.8));
  OK(cotree_mesh_set_threads(mesh, threads));
  return mesh;
}

static int64_t tree_of(const cotree_mesh *mesh, int64_t *tree) {
  cotree_gauge *gauge;
  int64_t count;
  OK(cotree_mesh_gauge(mesh, COTREE_ORDER_BREADTH_FIRST, &gauge));
  OK(cotree_gauge_tree_dofs(gauge, ROOM, tree, &count));
  cotree_gauge_destroy(gauge);
  return count;
}

static void *work(void *argument) {
  int32_t number = *(int32_t *)argument;
  char words[32];
  sprintf(words, "got %d", 100 + number);
  for (int round = 0; round < ROUNDS; round++) {
    int64_t own[ROOM], shared[ROOM];
    cotree_mesh *mesh = refined(1 + number % 3);
    CHECK(cotree_mesh_set_basis(mesh, 100 + number) == COTREE_ERROR_INVALID_ARGUMENT);
    int64_t count = tree_of(mesh, own);
    CHECK(count > 0 && count == tree_of(common, shared) && !memcmp(own, shared, (size_t)count * sizeof *own));
    CHECK(strstr(cotree_last_error(), words));
    cotree_mesh_destroy(mesh);
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  int32_t numbers[THREADS];
  OK(cotree_geometry_read(0, "lshape", &geometry));
  common = refined(1);
  for (int32_t i = 0; i < THREADS; i++) {
    numbers[i] = i;
    CHECK(pthread_create(&threads[i], NULL, work, &numbers[i]) == 0);
  }
  for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  CHECK(strcmp(cotree_last_error(), "") == 0);
  cotree_mesh_destroy(common);
  cotree_geometry_destroy(geometry);
  return 0;
}
