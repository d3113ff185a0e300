(** * One request in the MDS queue, server by server

    [Mds.Follow] shows that [follow] of [Mds.Counters] gives its fate. This file holds definitions
    only. *)

From Coq Require Import Arith List.
From Exactq.Mds Require Import Counters Servers.
Import ListNotations.

(** [serving] are the servers at work on its jobs. While some of its jobs have not started, it is
    in the buffer of the system x, behind so many batches. *)
Inductive request :=
| Queued (x : system) (ahead : nat) (serving : list nat)
| Running (serving : list nat).

(** The place of the earliest batch that the server s has not served. *)
Fixpoint earliest (s : nat) (batches : list (list nat)) : nat :=
  match batches with
  | [] => 0
  | batch :: rest => if among s batch then S (earliest s rest) else 0
  end.

(** The request arrives and finds the system x. *)
Definition enter (k : nat) (x : system) : request :=
  if k <=? length (idle x) then Running (firstn k (idle x))
  else Queued (algorithm_1 k Arrival x) (length (buffer x)) (idle x).

Definition serve (k : nat) (e : event) (r : request) : request :=
  match r, e with
  | Queued x ahead serving, Arrival => Queued (algorithm_1 k e x) ahead serving
  | Queued x ahead serving, Completion s =>
      let after := algorithm_1 k e x in
      let serving :=
        if earliest s (buffer x) =? ahead then s :: serving else remove Nat.eq_dec s serving in
      if length (buffer after) =? length (buffer x) then Queued after ahead serving
      else match ahead with 0 => Running serving | S fewer => Queued after fewer serving end
  | Running serving, Arrival => r
  | Running serving, Completion s => Running (remove Nat.eq_dec s serving)
  end.

Definition in_system (r : request) : bool := match r with Running [] => false | _ => true end.
