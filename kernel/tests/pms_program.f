! Passes each node's number one step in +z. It is valid in fixed and in free form.
      program ring
      implicit none
      include 'pmsf.h'
      integer*2 word(1)
      integer taken
      if (pms_open() .ne. 0) stop 1
      word(1) = int(mynode, 2)
      if (pms_send(word, 1, 4) .ne. 1) stop 2
      taken = 0
      do while (taken .eq. 0)
        taken = pms_recv(word, 1, 5)
      end do
      print '(3i3)', mynode, node_par, word(1)
      call pms_close()
      end
