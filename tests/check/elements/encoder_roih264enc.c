/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "../common/encoder/suite.h"

int
main (int argc, char **argv)
{
  return bc_encoder_suite_main ("roih264enc", argc, argv);
}
