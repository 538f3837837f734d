using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>
    /// Hides part of the clouds that list it, without editing them. It is a unit cube that its
    /// transform places, or a plane that shows what is in front of its z axis.
    /// </summary>
    [AddComponentMenu("Mote/Mote Clip Volume")]
    public sealed class MoteClipVolume : MonoBehaviour
    {
        /// <summary>What it shows.</summary>
        public MoteClipKind shows = MoteClipKind.Inside;

        internal MoteClip ToNative()
        {
            MoteClip clip = Defaults.Clip();
            clip.kind = shows;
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
            Gizmos.DrawWireCube(Vector3.zero, new Vector3(1, 1, shows == MoteClipKind.Plane ? 0 : 1));
        }
    }
}
