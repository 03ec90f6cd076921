/* Keeps the code of halo exchanges and small collectives in a few pages. A rank that shares its core
   starts each turn with an empty TLB, and pays for every page that it enters. */
SECTIONS {
  .text.exchanges : {
    *(.text.PMPI_Allreduce .text.PMPI_Allreduce_c .text._Z*PMPI_AllreduceE*)
    *(.text._ZN3pms9allreduce*)
    *(.text._Z*12reduction_of* .text._Z*8terms_of* .text._Z*3api9buffer_of* .text._Z*10kernel_for*)
    *(.text.PMPI_Barrier .text._ZN3pms7barrier* .text._ZN3pms12ShmReduction9carry_out*)
    *(.text._ZN3pms9Messenger8progress* .text._ZN3pms7ShmLink4peek*)
    *(.text._ZN3pms9Messenger14start_in_steps* .text._ZN3pms9Messenger8dispatch* .text._Z*9CallTimer*)
    *(.text._Z*9CallGuard[0-9]*)
    *(.text._ZNSt17_Function_handlerIFvRKN3pms5Frame*9_M_invoke*)
    *(.text._ZN3pms7ShmLink[0-9]* .text._ZN3pms9BlockPool*)
    *(.text._Z*copy_many_bytes* .text._Z*copy_by_vectors*)
    *(.text._Z*3pms6Sender[0-9]* .text._Z*3pms8Receiver[0-9]* .text._Z*3pms7Matcher[0-9]*)
    *(.text.PMPI_Sendrecv .text.PMPI_Sendrecv_c .text._Z*PMPI_SendrecvE*)
    *(.text.PMPI_Send .text.PMPI_Send_c .text._Z*PMPI_SendE*)
    *(.text.PMPI_Recv .text.PMPI_Recv_c .text._Z*PMPI_RecvE*)
    *(.text.PMPI_Isend .text.PMPI_Isend_c .text._Z*PMPI_IsendE*)
    *(.text.PMPI_Irecv .text.PMPI_Irecv_c .text._Z*PMPI_IrecvE*)
    *(.text.PMPI_Win_fence .text._Z*9RmaWindow5[fi]* .text._Z*6Origin12complete_all* .text.PMPI_Put .text._Z*PMPI_PutE*)
    *(.text._ZN3pms3api7Request[0-9]* .text.PMPI_Wait .text.PMPI_Waitall)
  }
} INSERT BEFORE .text;
