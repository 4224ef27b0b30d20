(** What a step from order n to n+4 is, and what must be true of its cells. [docs/growth.md] has a picture. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums Grids.
Import ListNotations.
Open Scope Z_scope.

(** The eight new entries: a, b, c, d and, with a prime, their opposites. *)
Inductive symbol := a | b | c | d | a' | b' | c' | d'.
Definition symbols := [a; b; c; d; a'; b'; c'; d'].

Definition four := list symbol.
Definition pick (cells : four) (r : nat) : symbol := nth r cells a.

(** The cells that the old rows gain, or the old columns: the first and the last line, then those between. *)
Record gains := { ends : four; once : list four; repeated : four * four }.
Record step := { old_rows : gains; old_columns : gains; crossing : list four }.

Definition between (gs : gains) (i : nat) : four :=
  nth i (once gs) (if Nat.even (i - length (once gs)) then fst (repeated gs) else snd (repeated gs)).
Definition gain (gs : gains) (n i : nat) : four :=
  if ((i =? 0) || (i =? n - 1))%nat%bool then ends gs else between gs (i - 1).
Definition cross (st : step) (r s : nat) : symbol := pick (nth r (crossing st) []) s.

(** A total over all new cells. *)
Definition new_total (st : step) (n : nat) (h : symbol -> Z) : Z :=
  sum n (fun i => sum 4 (fun s => h (pick (gain (old_rows st) n i) s))) +
  sum n (fun j => sum 4 (fun r => h (pick (gain (old_columns st) n j) r))) +
  sum 4 (fun r => sum 4 (fun s => h (cross st r s))).

Scheme Equality for symbol.
Definition often st n x := new_total st n (fun y => if symbol_beq y x then 1 else 0).

(** With these numbers as coefficient [t] of the symbols, old lines gain nothing and new lines describe their ends. *)
Record balanced (st : step) (n t : nat) (value : symbol -> Z) : Prop := {
  rows_gain_nothing : forall i, sum 4 (fun s => value (pick (gain (old_rows st) n i) s)) = 0;
  columns_gain_nothing : forall j, sum 4 (fun r => value (pick (gain (old_columns st) n j) r)) = 0;
  diagonal_gains_nothing : sum 4 (fun r => value (cross st r r)) = 0;
  antidiagonal_gains_nothing : sum 4 (fun r => value (cross st r (3 - r))) = 0;
  new_rows_describe : forall r, (r < 4)%nat ->
    sum n (fun j => value (pick (gain (old_columns st) n j) r)) + sum 4 (fun s => value (cross st r s)) =
    target t (often st n (pick (ends (old_columns st)) r));
  new_columns_describe : forall s, (s < 4)%nat ->
    sum n (fun i => value (pick (gain (old_rows st) n i) s)) + sum 4 (fun r => value (cross st r s)) =
    target t (often st n (pick (ends (old_rows st)) s));
}.

(** The new lines end in each symbol once. *)
Definition lists_symbols (st : step) : Prop := forall h,
  sum 4 (fun r => h (pick (ends (old_columns st)) r)) + sum 4 (fun s => h (pick (ends (old_rows st)) s)) =
  weigh h symbols.

(** ** Sums over the old lines, which are linear in the number of repeats *)

Lemma sum_between gs h repeats :
  sum (length (once gs) + 2 * repeats) (fun i => h (between gs i)) =
  weigh h (once gs) + Z.of_nat repeats * (h (fst (repeated gs)) + h (snd (repeated gs))).
Proof.
  induction repeats as [|j IH].
  - rewrite Nat.add_0_r, Z.add_0_r, (sum_ext _ _ (fun i => h (nth i (once gs) []))).
    + induction (once gs) as [|first rest IH]; [reflexivity|].
      unfold sum in *. cbn [length seq]. now rewrite <- seq_shift, !weigh_cons, weigh_map, <- IH.
    + intros i inside. f_equal. now apply nth_indep.
  - set (m := length (once gs)) in *. replace (m + 2 * S j)%nat with (S (S (m + 2 * j))) by lia.
    rewrite !sum_succ, IH. unfold between. fold m. rewrite !nth_overflow by (fold m; lia).
    replace (m + 2 * j - m)%nat with (0 + 2 * j)%nat by lia.
    replace (S (m + 2 * j) - m)%nat with (1 + 2 * j)%nat by lia.
    rewrite !Nat.even_add_mul_2. cbn [Nat.even]. lia.
Qed.

Lemma sum_gains gs h n repeats : n = (2 + length (once gs) + 2 * repeats)%nat ->
  sum n (fun i => h (gain gs n i)) =
  2 * h (ends gs) + weigh h (once gs) + Z.of_nat repeats * (h (fst (repeated gs)) + h (snd (repeated gs))).
Proof.
  intros order. rewrite <- Z.add_assoc, <- sum_between. set (m := (length (once gs) + 2 * repeats)%nat).
  replace n with (S (S m)) by lia. rewrite sum_succ. unfold sum at 1. cbn [seq].
  rewrite <- seq_shift, weigh_cons, weigh_map. fold (sum m (fun i => h (gain gs (S (S m)) (S i)))).
  rewrite (sum_ext m _ (fun i => h (between gs i))); unfold gain; cbn [Nat.eqb Nat.sub orb].
  - rewrite Nat.eqb_refl. lia.
  - intros i inside. destruct (Nat.eqb_spec i m); [lia|]. now rewrite Nat.sub_0_r.
Qed.

Lemma every_gain gs (P : four -> Prop) n i :
  Forall P (ends gs :: fst (repeated gs) :: snd (repeated gs) :: once gs) -> P (gain gs n i).
Proof.
  rewrite Forall_forall. intros all. apply all. unfold gain, between. destruct (_ || _)%bool; [now left|].
  edestruct (nth_in_or_default (i - 1) (once gs)) as [inside | ->]; [do 3 right; exact inside|].
  destruct (Nat.even _); cbn; auto.
Qed.
