! The calls of pms.h for Fortran, in fixed or free form. Link with -lpms.
! A word is an integer*2, but the buffer may have any type.
      integer pms_max_words
      parameter (pms_max_words = 32768)
      integer pms_open, pms_send, pms_recv
      external pms_open, pms_close, pms_send, pms_recv
      integer mynode, node_par
      common /pms_node/ mynode, node_par
