(** The proofs of all generated statements. *)

From Exactq.Claims Require Export Theorem1 Lemma1 AppendixB Theorem8.
