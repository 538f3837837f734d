using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>
    /// Hides part of the clouds that list it, without editing them. It is a unit cube that its
    /// transform places, or the plane through it that is square to its y axis.
    /// </summary>
    [AddComponentMenu("Mote/Mote Clip")]
    [MoteHelp("unity.md"), Icon(MotePackage.Icons + "Clip.png")]
    public sealed class MoteClip : MonoBehaviour
    {
        /// <summary>What it keeps.</summary>
        public MoteClipKind kind = MoteClipKind.KeepInside;

        /// <summary>A clip that goes with a piece.</summary>
        internal static MoteClip Make(MoteClipStruct native, Transform piece)
        {
            MoteClip clip = new GameObject("Clip").AddComponent<MoteClip>();
            clip.kind = native.kind;
            clip.transform.SetParent(piece, false);
            clip.transform.Place(native.transform.ToUnity() * Matrix4x4.Scale(Vector3.one * 2));
            return clip;
        }

        internal MoteClipStruct ToNative()
        {
            MoteClipStruct clip = Defaults.Clip();
            clip.kind = kind;
            clip.transform = (transform.localToWorldMatrix * Matrix4x4.Scale(Vector3.one / 2)).ToNative();
            return clip;
        }

        // Without a method such as this, the inspector has no box for disabling the component.
        void Start()
        {
        }

        void OnDrawGizmosSelected()
        {
            Gizmos.matrix = transform.localToWorldMatrix;
            Gizmos.DrawWireCube(Vector3.zero, new Vector3(1, kind == MoteClipKind.KeepBelow ? 0 : 1, 1));
        }
    }
}
