(** * Improper integrals of exponentials *)

From Coq Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Lag.Definitions.

Lemma integrates_to_unique f v w : integrates_to f v -> integrates_to f w -> v = w.
Proof.
  intros Hv Hw.
  now rewrite <- (is_RInt_gen_unique f v Hv), <- (is_RInt_gen_unique f w Hw).
Qed.

Lemma integrates_to_ext f g v w :
  integrates_to f v -> (forall z, f z = g z) -> v = w -> integrates_to g w.
Proof.
  intros Hf Hfg <-. refine (is_RInt_gen_ext f g v _ Hf).
  apply filter_forall. intros ends z _. apply Hfg.
Qed.

Lemma integrates_to_plus f g v w :
  integrates_to f v -> integrates_to g w -> integrates_to (fun z => f z + g z) (v + w).
Proof. exact (is_RInt_gen_plus f g v w). Qed.

Lemma integrates_to_scal c f v : integrates_to f v -> integrates_to (fun z => c * f z) (c * v).
Proof. exact (is_RInt_gen_scal f c v). Qed.

(** The fundamental theorem of calculus, on [a, b] and on [0, ∞). *)
Lemma RInt_primitive (F f : R -> R) a b :
  (forall z, is_derive F z (f z)) -> (forall z, ex_derive f z) -> RInt f a b = F b - F a.
Proof.
  intros HF Hf. apply is_RInt_unique, (is_RInt_derive F f); intros z _; [apply HF|].
  apply (ex_derive_continuous f), Hf.
Qed.

Lemma integrates_to_primitive (F f : R -> R) :
  (forall z, is_derive F z (f z)) -> (forall z, ex_derive f z) -> is_lim F p_infty 0 ->
  integrates_to f (- F 0).
Proof.
  intros HF Hf Hlimit.
  assert (HD : forall z, Derive F z = f z) by (intros; apply is_derive_unique, HF).
  apply (integrates_to_ext (Derive F) f (0 - F 0)); [|exact HD|ring].
  refine (is_RInt_gen_Derive F (F 0) 0 _ _ _ _).
  - apply filter_forall. intros _ z _. eexists. apply HF.
  - apply filter_forall. intros _ z _.
    apply (continuous_ext f); [auto|apply (ex_derive_continuous f), Hf].
  - intros P HP. exact (locally_singleton _ _ HP).
  - exact Hlimit.
Qed.

Section Decay.
  Variable a : R.
  Hypothesis a_positive : 0 < a.

  Lemma limit_rescaled f : is_lim f m_infty 0 -> is_lim (fun z => f (- a * z)) p_infty 0.
  Proof.
    intros Hf. apply (filterlim_comp _ _ _ _ f _ (Rbar_locally m_infty)); [|exact Hf].
    intros P [bound HP]. exists (- bound / a). intros z Hz.
    apply Rlt_div_l in Hz; [|exact a_positive]. apply HP. lra.
  Qed.

  Lemma integral_exp : integrates_to (fun z => exp (- a * z)) (1 / a).
  Proof.
    eapply integrates_to_ext; [|reflexivity|].
    - apply (integrates_to_primitive (fun z => - / a * exp (- a * z))).
      + intros z. auto_derive; [easy|field; lra].
      + intros z. now auto_derive.
      + replace (Finite 0) with (Rbar_mult (- / a) 0) by (cbn; f_equal; ring).
        apply is_lim_scal_l, (limit_rescaled exp), is_lim_exp_m.
    - cbv beta. rewrite Rmult_0_r, exp_0. field. lra.
  Qed.

  Lemma integral_z_exp : integrates_to (fun z => z * exp (- a * z)) (1 / a ^ 2).
  Proof.
    eapply integrates_to_ext; [|reflexivity|].
    - apply (integrates_to_primitive
               (fun z => / a ^ 2 * (- a * z * exp (- a * z) - exp (- a * z)))).
      + intros z. auto_derive; [easy|field; lra].
      + intros z. now auto_derive.
      + replace (Finite 0) with (Rbar_mult (/ a ^ 2) (0 - 0)) by (cbn; f_equal; ring).
        apply is_lim_scal_l, is_lim_minus'.
        * apply (limit_rescaled (fun y => y * exp y)), is_lim_mul_exp_m.
        * apply (limit_rescaled exp), is_lim_exp_m.
    - cbv beta. rewrite Rmult_0_r, exp_0. field. lra.
  Qed.
End Decay.
