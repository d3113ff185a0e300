(** The proofs of all generated statements. *)

From Exactq.Claims Require Export Theorem1 Lemma1 AppendixA AppendixB States Masses.
From Exactq.Claims Require Export SecondPacket Capacities Erlang Theorem8.
