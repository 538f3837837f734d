#if UNITY_EDITOR
using System.IO;
using UnityEditor.SceneManagement;
#endif

namespace Mote
{
    // What happens to a cloud only in the editor.
    public sealed partial class MoteCloud
    {
#if UNITY_EDITOR
        internal bool HasPathOfThisMachine => !IsPiece && scan == null && Source.IndexOfAny(Path.GetInvalidPathChars()) < 0 && Path.IsPathRooted(Source);

        /// <summary>The importer, thumbnails and scripts that edit prefabs have scenes of their own, which are not drawn.</summary>
        bool IsNeverShown() => EditorSceneManager.IsPreviewSceneObject(this) && PrefabStageUtility.GetPrefabStage(gameObject) == null;

        /// <summary>Opens its scan as that has now been imported, and keeps the edits and pieces.</summary>
        internal void Reopen()
        {
            if (!IsOpen)
            {
                openedSource = null;
                return;
            }
            try
            {
                scan.Open(Key, keepsEdits: true);
                MoteRuntime.Clouds.FindAll(cloud => cloud != null && cloud.Root == this).ForEach(cloud => cloud.Bind(false));
                Events.Follow();
            }
            catch (MoteException error)
            {
                Fail(error);
            }
        }
#else
        static bool IsNeverShown() => false;
#endif
    }
}
