(** * Long lists of long integers, written so that Coq reads them fast

    Coq takes milliseconds to read a decimal of a hundred digits, and recurses on the length of a
    list. So [exactq verify --coq] writes arrays of machine words, which this file turns into
    ordinary data before a checker sees them. No theorem depends on it. *)

From Coq Require Import ZArith QArith List Uint63 PArray.
From Exactq Require Import Checker.Certificate.
Import ListNotations.

Definition words (chunk : array int) : list int :=
  snd (N.iter (Z.to_N (to_Z (PArray.length chunk)))
              (fun '(i, rest) => ((i - 1)%uint63, chunk.[i - 1] :: rest))
              (PArray.length chunk, [])).

(** An integer is its digits in base 2^60, the highest first. Digit d is written 4d, except that
    the last is 4d + 1, or 4d + 2 if the integer is negative. *)
Fixpoint assemble (high : Z) (l : list int) : list Z :=
  match l with
  | [] => []
  | word :: rest =>
    let value := (to_Z (word >> 2) + Z.shiftl high 60)%Z in
    let mark := (word land 3)%uint63 in
    if (mark =? 0)%uint63 then assemble value rest
    else (if (mark =? 1)%uint63 then value else Z.opp value) :: assemble 0 rest
  end.

Definition integers (chunks : list (array int)) : list Z := assemble 0 (flat_map words chunks).

(** The denominator comes first. *)
Definition vector_of (l : list Z) : vector :=
  {| denominator := Z.to_pos (hd 1%Z l); numerators := tl l |}.

Definition positive_of (l : list Z) : positive := denominator (vector_of l).

Definition fraction_of (l : list Z) : Q := nth 1 l 0%Z # positive_of l.

Fixpoint transitions_of (l : list Z) : list transition :=
  match l with
  | from :: to :: w :: rest =>
    {| source := Z.to_N from; target := Z.to_N to; weight := w |} :: transitions_of rest
  | _ => []
  end.
